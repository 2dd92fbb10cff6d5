"""Writing exports, and preparing them for download."""
