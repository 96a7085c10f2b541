"""Readers and printers, both derived from one template for each form."""
