//! Problems from the literature and from applications.
