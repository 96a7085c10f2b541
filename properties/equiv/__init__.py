"""Whether two programs agree on all inputs. `search.equiv` is the way in."""
