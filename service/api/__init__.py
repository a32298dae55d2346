"""The HTTP API and the page, as a Flask app on waitress."""
