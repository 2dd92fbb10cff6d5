"""One archive of the database and the data folder, which any later harweb restores."""
