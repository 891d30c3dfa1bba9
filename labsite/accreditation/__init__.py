"""What an assessor asks for: authorisations, the scope, and the validation of the program."""
