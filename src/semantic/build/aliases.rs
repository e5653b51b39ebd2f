//! The import aliases that a framework defines, or that its configuration adds.

use crate::base::paths;
use crate::protocol::Lookup;
use crate::semantic::ast::{entries, key_of};
use crate::semantic::{resolve, syntax};
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use swc_ecma_ast::*;
use swc_ecma_visit::{Visit, VisitWith};

/// Each name with a file or folder that it may stand for.
#[derive(Default)]
pub struct Aliases(Vec<(String, PathBuf)>);

impl Aliases {
    pub fn add(&mut self, name: &str, target: PathBuf) {
        self.0.push((name.into(), target));
    }

    pub fn extend(&mut self, root: &Path, written: Vec<(String, String)>) {
        for (name, target) in written {
            // To Vite, a leading slash means the project's root.
            let target = root.join(target.trim_start_matches('/').trim_end_matches('*'));
            self.add(name.trim_end_matches(['*', '/']), paths::absolute(&target));
        }
    }

    /// The relative specifier for an alias that leads to a file, unless the specifier leads somewhere as it is.
    pub fn apply(&self, specifier: &str, from: &Path) -> Option<String> {
        let exists = |specifier: &str| {
            resolve(&Lookup { specifier: specifier.into(), from: paths::absolute(from), is_import: true }).is_some()
        };
        let mut candidates = self.0.iter().filter_map(|(name, target)| {
            let rest = specifier.strip_prefix(name).filter(|rest| rest.is_empty() || rest.starts_with('/'))?;
            Some(paths::relative_specifier(&target.join(rest.trim_start_matches('/')), &paths::absolute(from)))
        });
        candidates.find(|candidate| exists(candidate)).filter(|_| !exists(specifier))
    }
}

/// The file `TOOL.config.*` in `dir`.
pub fn config_file(dir: &Path, tool: &str) -> Option<PathBuf> {
    let files = ["ts", "mts", "js", "mjs", "cjs"].map(|extension| dir.join(format!("{tool}.config.{extension}")));
    files.into_iter().find(|file| file.is_file())
}

/// The paths that a file such as vite.config.ts names.
#[derive(Default)]
pub struct ConfigFile {
    pub exists: bool,
    pub aliases: Vec<(String, String)>,
    /// `srcDir` and `serverDir`.
    pub folders: FxHashMap<String, String>,
}

impl ConfigFile {
    /// Reads `TOOL.config.*` in `root`. One that does not parse names nothing here; discovery reports it.
    pub fn read(root: &Path, tool: &str) -> Self {
        let Some(path) = config_file(root, tool) else { return Self::default() };
        let mut config = Self { exists: true, ..Self::default() };
        syntax::as_written(&path, |program| program.visit_with(&mut config));
        config
    }
}

impl Visit for ConfigFile {
    fn visit_key_value_prop(&mut self, property: &KeyValueProp) {
        match (key_of(&property.key).as_deref(), &*property.value) {
            // Vitest's aliases lead to mocks.
            (Some("test"), _) => {}
            (Some("alias"), Expr::Object(table)) => {
                self.aliases.extend(entries(table).filter_map(|(name, target)| Some((name, path_in(target)?))));
            }
            (Some("alias"), Expr::Array(list)) => {
                let pairs = list.elems.iter().flatten().filter_map(|item| item.expr.as_object());
                self.aliases.extend(pairs.filter_map(|pair| {
                    let field = |wanted| path_in(entries(pair).find(|(name, _)| name == wanted)?.1);
                    field("find").zip(field("replacement"))
                }));
            }
            (Some(key @ ("srcDir" | "serverDir")), value) => {
                self.folders.extend(path_in(value).map(|dir| (key.into(), dir)));
            }
            _ => property.visit_children_with(self),
        }
    }
}

/// The path that an expression such as `path.resolve(__dirname, 'src', 'lib')` gives, from the file's folder.
fn path_in(expression: &Expr) -> Option<String> {
    struct Texts(Vec<String>);
    impl Visit for Texts {
        fn visit_str(&mut self, text: &Str) {
            self.0.push(text.value.to_string_lossy().into_owned());
        }

        fn visit_tpl_element(&mut self, text: &TplElement) {
            self.0.extend((!text.raw.is_empty()).then(|| text.raw.to_string()));
        }
    }
    let mut texts = Texts(Vec::new());
    expression.visit_with(&mut texts);
    (!texts.0.is_empty()).then(|| texts.0.join("/"))
}
