"""A trained model and its file, with no database: `harweb.load_model`."""
