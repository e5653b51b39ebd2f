//! Paths, users' files, options, and the types that every other layer shares.

pub mod assets;
pub mod development;
pub mod facts;
pub mod framework;
pub mod handler;
pub mod input;
pub mod keep_alive;
pub mod lines;
pub mod nesting;
pub mod options;
pub mod paths;
pub mod picture;
pub mod scratch;
pub mod sync;
pub mod verdict;
pub mod words;
