"""`check --watch`: a `watcher` that looks at files, and for each check a new Python, the `checker`.

So nothing of an earlier version of a file is left over, and a file that hangs or crashes Python ends only that check.
The next checker starts and imports while the user types.
"""
