"""Running harweb: the server, workers, upgrades, backups and health."""
