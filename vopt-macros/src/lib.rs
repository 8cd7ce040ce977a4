//! The attribute macros of `vopt`.
