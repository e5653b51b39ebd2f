//! Whether a change to a file can alter a handler's result, told from its module graph. When in doubt, it can.

use crate::base::handler::Handler;
use crate::base::paths;
use crate::semantic::resolve::settings_in;
use crate::semantic::tree::{Kind, Node};
use crate::semantic::{Edits, Import, Imported, Module, ModuleGraph};
use rustc_hash::FxHashSet;
use std::cell::OnceCell;
use std::path::{Path, PathBuf};

/// Those of manifests, and of the files that manifests include.
const MANIFEST_EXTENSIONS: &[&str] = &["yml", "yaml", "toml", "tf", "tfvars", "template"];
/// Those of package lists, lock files, tsconfigs and events.
const DATA_EXTENSIONS: &[&str] = &["json", "jsonc", "json5", "lock", "lockb", "vars"];
const FILE_MODULES: &[&str] = &["fs", "fs/promises", "fs-extra", "graceful-fs"];
/// Code that has one of these works out where a file is, for itself or for a package to read.
const PATH_ROOTS: &[&str] = &["__dirname", "import.meta.dirname", "import.meta.url", "process.cwd("];

/// The files that a handler may load or read.
pub(super) struct Reach<'h> {
    handler: &'h Handler,
    graph: ModuleGraph,
    /// The folders above the files of the graph.
    folders: FxHashSet<PathBuf>,
    build_settings: OnceCell<FxHashSet<PathBuf>>,
    /// The parts of the paths that its strings may hold, if it reads files.
    path_parts: OnceCell<Option<FxHashSet<&'static str>>>,
}

fn reads_files(module: &'static Module) -> bool {
    let is_file_module = |import: &Import| match import.target() {
        Imported::Package(name) => FILE_MODULES.contains(&name.trim_start_matches("node:")),
        _ => false,
    };
    module.imports().iter().any(is_file_module) || PATH_ROOTS.iter().any(|root| module.tree.text.contains(root))
}

fn path_parts(module: &'static Module) -> impl Iterator<Item = &'static str> {
    let is_text = |node: &Node| matches!(node.kind(), Kind::String | Kind::Template);
    let is_specifier = |node: &Node| node.parent().is_some_and(|call| module.import_at(call).is_some());
    let texts = module.tree.root().walk().filter(move |node| is_text(node) && !is_specifier(node));
    texts.flat_map(|node| node.text().split(['/', '\\', '\'', '"', '`', '}']))
}

impl<'h> Reach<'h> {
    pub fn of(handler: &'h Handler) -> Self {
        let entries = handler.entry_files().chain(&handler.declared_in).map(PathBuf::as_path);
        let graph = ModuleGraph::of(entries, &Edits::new());
        let folders: FxHashSet<_> = graph.files.iter().flat_map(|file| file.ancestors().skip(1)).collect();
        let folders = folders.into_iter().map(PathBuf::from).collect();
        Self { handler, graph, folders, build_settings: OnceCell::new(), path_parts: OnceCell::new() }
    }

    pub fn imports(&self, file: &Path) -> bool {
        self.graph.files.contains(file)
    }

    pub fn may_load(&self, file: &Path) -> bool {
        self.imports(file) || (self.graph.is_incomplete && (paths::is_code(file) || paths::extension(file) == "json"))
    }

    pub fn is_altered_by(&self, changed: &Path) -> bool {
        if paths::is_package(changed) {
            return self.imports_a_package();
        }
        // A changed submodule is listed as its folder.
        self.may_load(changed)
            || self.folders.contains(changed)
            || self.is_built_by(changed)
            || self.is_configured_by(changed)
            || self.may_read(changed)
            || (!changed.exists() && self.may_have_loaded(changed))
    }

    fn all_imports(&self) -> impl Iterator<Item = &'static Import> {
        self.graph.modules.iter().flat_map(|module| module.imports())
    }

    /// One that is not installed counts, as it may have been.
    fn imports_a_package(&self) -> bool {
        self.graph.is_incomplete || self.all_imports().any(|import| matches!(import.target(), Imported::Package(_)))
    }

    fn runs_a_package(&self) -> bool {
        self.all_imports().filter_map(|import| import.file.as_deref()).any(paths::is_package)
    }

    fn mentions(&self, name: &str) -> bool {
        self.graph.modules.iter().any(|module| module.tree.text.contains(name))
    }

    fn is_built_by(&self, changed: &Path) -> bool {
        let all = || self.folders.iter().flat_map(|folder| settings_in(folder)).collect();
        self.build_settings.get_or_init(all).contains(changed)
    }

    /// By a manifest, a list of packages, an event or a file of variables.
    fn is_configured_by(&self, changed: &Path) -> bool {
        let (extension, folder) = (paths::extension(changed), paths::folder(changed));
        let is_manifest = MANIFEST_EXTENSIONS.contains(&extension);
        let is_data = is_manifest || DATA_EXTENSIONS.contains(&extension) || paths::name(changed).starts_with(".env");
        let governed = if paths::name(folder) == "events" { paths::folder(folder) } else { folder };
        let manifest_folder = self.handler.declared_in.as_deref().map(paths::folder);
        (is_data && self.folders.contains(governed))
            || (is_manifest && manifest_folder.is_some_and(|folder| changed.starts_with(folder)))
            // A package may read settings that the user's code never names.
            || (is_data && changed.starts_with(&self.handler.root) && self.runs_a_package())
    }

    fn may_read(&self, changed: &Path) -> bool {
        let is_code = paths::is_code(changed);
        if !is_code && self.mentions(paths::name(changed)) {
            return true;
        }
        let modules = || self.graph.modules.iter().copied();
        let all_parts = || modules().any(reads_files).then(|| modules().flat_map(path_parts).collect());
        let Some(parts) = self.path_parts.get_or_init(all_parts) else { return false };
        // The name of a file is often computed, but that of a folder above it is then written out.
        let mut above = changed.ancestors().take_while(|path| !self.handler.root.starts_with(path));
        let is_beside = || self.graph.files.iter().any(|file| file.parent() == changed.parent());
        above.any(|path| parts.contains(paths::name(path)))
            || (!is_code && (changed.starts_with(&self.handler.root) || is_beside()))
    }

    /// A deleted file no longer resolves, so only its name and its place show who used it.
    fn may_have_loaded(&self, deleted: &Path) -> bool {
        let (stem, folder) = (paths::stem(deleted), paths::folder(deleted));
        // A folder's index, a tool's settings and a framework's middleware are found by their place.
        let is_found_by_place = stem == "index" || stem.ends_with(".config") || self.handler.framework.is_some();
        self.mentions(stem)
            || (stem == "index" && self.mentions(paths::name(folder)))
            || (is_found_by_place && self.folders.contains(folder))
            || (self.handler.problem.is_some() && deleted.starts_with(&self.handler.root))
    }
}
