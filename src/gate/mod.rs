//! What a team configures: settings, baselines, ignore comments, and which handlers a run covers.

mod baseline;
mod changes;
mod config;
mod ignores;
mod pattern;
mod policy;
mod reach;
mod schema;
mod selection;
mod settings;
mod shard;

pub use baseline::Baseline;
pub use changes::Changes;
pub use config::{CONFIG_FILE, Config, NO_HANDLER};
pub use ignores::add_unused_ignores;
pub use pattern::HandlerPattern;
pub use policy::Policy;
pub use schema::schema;
pub use selection::Selection;
pub use shard::parse_shard;

/// `did you mean …?` if one of `known` is close to `given`.
fn suggestion<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let scored = known.into_iter().map(|name| (strsim::jaro_winkler(&given.to_lowercase(), name), name));
    let (score, name) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (score > 0.75).then(|| format!("did you mean `{name}`?"))
}
