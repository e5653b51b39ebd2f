//! The Landlock rules.

use super::super::Bounds;
use landlock::{
    ABI, Access, AccessFs, AccessNet, CompatLevel, Compatible, Ruleset, RulesetAttr, RulesetCreatedAttr, RulesetError,
    RulesetStatus, path_beneath_rules,
};
use std::path::{Path, PathBuf};

/// Binds the calling thread for good. Returns whether the kernel enforces the rules.
pub fn restrict_thread(Bounds { allow, scratch }: &Bounds, node_files: &[PathBuf]) -> Result<bool, RulesetError> {
    let (everywhere, writes) = (Path::new("/"), AccessFs::from_write(ABI::V3));
    // The first version of Landlock refuses every move between folders, even where writing is allowed.
    let mut ruleset = Ruleset::default()
        .set_compatibility(CompatLevel::HardRequirement)
        .handle_access(AccessFs::Refer)?
        .set_compatibility(CompatLevel::BestEffort)
        .handle_access(writes | AccessFs::Execute)?;
    if !allow.net {
        ruleset = ruleset.handle_access(AccessNet::from_all(ABI::V4))?;
    }
    let writable = if allow.write { vec![everywhere] } else { vec![*scratch, Path::new("/dev/null")] };
    let executable = if allow.run { vec![everywhere] } else { node_files.iter().map(PathBuf::as_path).collect() };
    let status = (ruleset.create()?)
        .add_rules(path_beneath_rules(writable, writes))?
        .add_rules(path_beneath_rules(executable, AccessFs::Execute))?
        .restrict_self()?;
    Ok(status.ruleset != RulesetStatus::NotEnforced)
}
