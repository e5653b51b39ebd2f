//! What a module reads from values and compares them with, for `instrument/shapes`.

use crate::syntax::Parsed;

/// The hints of one of the user's modules, taken before its types are stripped.
pub fn collect(_parsed: &Parsed) -> serde_json::Value {
    serde_json::Value::Null
}
