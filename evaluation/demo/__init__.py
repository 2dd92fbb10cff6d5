"""The project that `harweb serve --demo` makes."""
