"""One file a page. Each has `show(problem)`."""
