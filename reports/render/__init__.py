"""Any document, set as an HTML page or as PDF/A-3b. Nothing here knows of colour."""
