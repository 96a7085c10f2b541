"""What a playground needs beside our own files: getting it, and packing it for a browser."""
