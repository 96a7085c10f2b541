"""The playground: a static site that runs this very package in the browser, under Pyodide.

`runtime` gets and packs what the site needs, `assets` are its page, and `worker` answers the page from inside Pyodide.
"""
