//! Runs to findings. Each rule is one file that implements [`Check`], and one line in `rule.rs`.

mod abandoned_on_error;
mod broken_promise;
mod check;
mod finding;
mod headline;
mod judge;
mod keep_alive;
mod late_error;
mod loss;
mod loss_facts;
mod missing_end;
mod never_settles;
mod places;
mod reads;
mod rule;
mod ruling;
mod stale_state;
#[cfg(test)]
mod tests;
mod unconfirmed;
mod unread_reply;
mod unsent_request;

pub use finding::{Finding, LostWork, Related, Role, Witness};
pub use judge::Judge;
pub use loss::Replayed;
pub use places::{handler_head, response};
pub use rule::{Rule, Severity};
pub use unconfirmed::unshown_drop;

use check::{Case, Check};
