"""The REST API and the page's server. docs/api.md is its manual; nothing here is public Python."""
