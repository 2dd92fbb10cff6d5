"""How pages write dates. Django prefers a language's formats to those in the settings."""

DATE_FORMAT = "j M Y"
DATETIME_FORMAT = "j M Y, H:i"
