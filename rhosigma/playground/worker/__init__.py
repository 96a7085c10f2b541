"""The Python that runs in the browser. It answers each of the page's requests with JSON."""
