"""The figures, the page and VOSviewer's file, and the folder that holds them."""
