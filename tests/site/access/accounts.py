TABLE = """
TMAC GET        /
*    GET POST   /language/
*    GET POST   /login/
*    GET POST   /login/code/
*    POST       /logout/
*    GET POST   /setup/token/
*    GET POST   /password/
*    GET POST   /password/{person}/token/
TMAC GET POST   /account/
TMAC GET POST   /account/codes/
TMAC GET POST   /account/tokens/
AO   POST       /account/tokens/{token}/revoke/
TMA  GET        /customers/
TMA  GET POST   /customers/new/
TMA  GET        /customers/{customer}/
MA   GET POST   /customers/{customer}/edit/
A    GET        /people/
A    GET POST   /people/new/
A    GET POST   /people/new-contact/
A    GET POST   /people/{person}/
A    POST       /people/{person}/access/
A    GET POST   /people/{person}/deactivate/
A    GET POST   /settings/
A    GET POST   /settings/protocols/
MA   GET POST   /settings/testing/
A    GET POST   /settings/seal/
A    GET POST   /settings/seal/generate/
A    GET        /settings/seal/{key}.crt
A    GET POST   /settings/certificates/
A    POST       /settings/certificates/{certificate}/
"""
