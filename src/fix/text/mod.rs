//! Range edits on the original text, laid out in the file's own style.

mod imports;
mod names;
mod patch;
mod render;
mod statements;
mod style;

pub use patch::{DEDENT, END, INDENT, Patch, braces};
pub use render::{Shifts, render};
pub use statements::{as_code, overload_signatures};
pub use style::{Style, starts_line};
