"""Labels, suggestions and hits as a grid of small plots, judged by the screenful."""
