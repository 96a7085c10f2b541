"""Finding real programs in any language: generating them, shrinking them, and telling two semantics apart."""
