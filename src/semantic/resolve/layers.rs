//! Where in a repository the files are that Lambda mounts as layers. They are found by their folders' names.

use crate::base::sync::Memo;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub const MOUNT: &str = "/opt/";
/// A folder with one of these is the root of an application, whose functions share its layers.
const APPLICATION_FILES: &[&str] =
    &["template.yaml", "template.yml", "template.json", "serverless.yml", "serverless.yaml", "cdk.json", "main.tf"];
const MAX_DEPTH: usize = 4;

fn may_be_layer(dir: &Path, root: &Path) -> bool {
    let mut names = dir.strip_prefix(root).unwrap_or(dir).iter();
    dir.join("nodejs").is_dir() || names.any(|name| name.to_string_lossy().to_lowercase().contains("layer"))
}

fn layers_under(root: &Path) -> Arc<[PathBuf]> {
    if !APPLICATION_FILES.iter().any(|name| root.join(name).is_file()) {
        return Arc::default();
    }
    let mut walk = ignore::WalkBuilder::new(root);
    walk.max_depth(Some(MAX_DEPTH)).sort_by_file_name(Ord::cmp);
    walk.filter_entry(|entry| entry.file_name() != "node_modules" && entry.file_type().is_some_and(|it| it.is_dir()));
    walk.build().flatten().map(ignore::DirEntry::into_path).filter(|dir| may_be_layer(dir, root)).collect()
}

/// The paths that `specifier` may mean, the likeliest first.
pub fn candidates(specifier: &str, from: &Path) -> Vec<PathBuf> {
    static LAYERS: Memo<PathBuf, Arc<[PathBuf]>> = Memo::new();
    let inside = match specifier.strip_prefix(MOUNT) {
        // A build may move the layer's content into `nodejs`.
        Some(path) => [Some(path), path.strip_prefix("nodejs/")].into_iter().flatten().map(String::from).collect(),
        None => vec![format!("nodejs/node_modules/{specifier}")],
    };
    let mut candidates = Vec::new();
    for root in from.ancestors().skip(1) {
        let layers = LAYERS.get(root, || layers_under(root));
        candidates.extend(inside.iter().flat_map(|path| layers.iter().map(move |layer| layer.join(path))));
    }
    candidates
}
