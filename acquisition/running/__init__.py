"""The machinery of a campaign while it runs."""
