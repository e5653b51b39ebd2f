//! From findings to checked edits of the source.
