"""Starting, repeating, applying, listing and erasing experiments."""
