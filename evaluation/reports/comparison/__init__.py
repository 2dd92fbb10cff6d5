"""Several results side by side. The first is the reference, from which differences are taken."""
