"""Reading users' text, YAML and tables, and saying what is wrong with them. It knows no model."""
