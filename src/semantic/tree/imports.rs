//! Questions about imports and exports. [`crate::semantic::Module`] adds where an import leads.

use super::{Kind, Node, Slot};

/// The name that stands for all of a module.
pub const WHOLE: &str = "*";

/// What compilers wrap a `require` in.
const INTEROP: [&str; 5] =
    ["__importDefault", "__importStar", "__toESM", "_interopRequireDefault", "_interopRequireWildcard"];

impl<'t> Node<'t> {
    /// Whether this is a call of `require`, or of a function that `createRequire` made.
    pub fn is_require(self) -> bool {
        let callee = self.callee().filter(|callee| self.is(Kind::Call) && callee.is(Kind::Identifier));
        callee.is_some_and(|callee| callee.name() == "require" || callee.value().called() == "createRequire")
    }

    /// Whether this is an `import`, an `export … from`, an `import()` or a `require()` that loads a module.
    pub fn is_import(self) -> bool {
        match self.kind() {
            Kind::Import | Kind::Export => !self.name().is_empty() && !self.is_erased(),
            Kind::Call => {
                self.callee().is_some_and(|it| it.is(Kind::Other) && it.name() == "import") || self.is_require()
            }
            _ => false,
        }
    }

    /// TypeScript removes an import whose names are used only as types.
    fn is_erased(self) -> bool {
        let is_value = |mention: Self| !self.holds(mention) && !mention.ancestors().any(|it| it.is(Kind::Type));
        let names: Vec<_> = self.children().filter_map(|specifier| specifier.child(Slot::Target)).collect();
        let is_unused = || !names.is_empty() && !names.iter().any(|name| name.mentions().any(is_value));
        self.is_type_only() || self.is(Kind::Import) && self.tree.is_typescript() && is_unused()
    }

    /// Whether this is a call such as `__importDefault(require('x'))`, which gives its first argument.
    pub fn is_interop_call(self) -> bool {
        INTEROP.contains(&self.called())
    }

    /// The name of the module that an import loads, unless it is computed.
    pub fn specifier(self) -> Option<&'t str> {
        if !self.is(Kind::Call) {
            return Some(self.name());
        }
        let name = self.child(Slot::Argument)?.bare();
        let is_plain_template = name.is(Kind::Template) && name.children().next().is_none();
        name.is(Kind::String).then(|| name.name()).or(is_plain_template.then(|| name.text().trim_matches('`')))
    }

    /// The variables that an import gives a value, each with the export that it holds, or [`WHOLE`].
    pub fn imported_variables(self) -> Vec<(Self, &'t str)> {
        self.taken().into_iter().filter_map(|(export, variable)| Some((variable?, export))).collect()
    }

    /// The exports that the file takes from an import by name. If there are none, it may use any.
    pub fn used_exports(self) -> Vec<&'t str> {
        let taken = self.taken();
        let wholes = taken.iter().filter(|(export, _)| *export == WHOLE).filter_map(|(_, variable)| *variable);
        let read_later = wholes.flat_map(Self::mentions).flat_map(Self::members_taken);
        let all = taken.iter().copied().chain(read_later).map(|(export, _)| export);
        all.filter(|export| !matches!(*export, WHOLE | "")).collect()
    }

    /// Each name of an `export … from`, with the export that it passes on. `export * from` has none.
    pub fn reexports(self) -> impl Iterator<Item = (&'t str, &'t str)> {
        let names = self.children().filter(|it| it.is(Kind::Specifier) && !it.is_type_only());
        names.map(|it| (it.name(), it.child(Slot::Value).map_or(WHOLE, Self::name)))
    }

    /// Whether this is `export * from`.
    pub fn reexports_all(self) -> bool {
        self.is(Kind::Export) && !self.children().any(|it| it.is(Kind::Specifier)) && self.text().contains('*')
    }

    /// The variables that a program's `export` declarations and lists name, each with the name of its export.
    pub fn exported_variables(self) -> impl Iterator<Item = (Self, &'t str)> {
        let is_own = |it: &Self| it.is(Kind::Export) && it.name().is_empty() && !it.is_type_only();
        self.children().filter(is_own).flat_map(Self::children).flat_map(|item| match item.kind() {
            // The specifier of `export default a` covers its whole statement. It exports a value, not the variable.
            Kind::Specifier if item.is_type_only() || item.parent().is_some_and(|it| it.start() == item.start()) => {
                Vec::new()
            }
            Kind::Specifier => Vec::from_iter(item.child(Slot::Value).map(|variable| (variable, item.name()))),
            _ => item.declared_names().into_iter().map(|variable| (variable, variable.name())).collect(),
        })
    }

    /// What is taken from an import where it stands: each export, and the variable that it is put in.
    fn taken(self) -> Vec<(&'t str, Option<Self>)> {
        match self.kind() {
            Kind::Import => self.children().filter_map(|it| Some((it.name(), Some(it.child(Slot::Target)?)))).collect(),
            Kind::Export => self.reexports().map(|(_, export)| (export, None)).collect(),
            _ => {
                let passes_on = |outer: &Self| outer.is(Kind::Await) || outer.is_interop_call();
                let outer = |node: &Self| node.parent().filter(passes_on).map(Self::wrapped);
                let whole = std::iter::successors(Some(self.wrapped()), outer).last().unwrap_or(self);
                let variable = whole.declared_as().filter(|it| it.is(Kind::Identifier));
                variable.map_or_else(|| whole.members_taken(), |variable| vec![(WHOLE, Some(variable))])
            }
        }
    }

    /// The `b` of `a.b` or of `const { b } = a`, for this `a`, and the variable that it is put in.
    fn members_taken(self) -> Vec<(&'t str, Option<Self>)> {
        let variable = |target: Option<Self>| target.filter(|it| it.is(Kind::Identifier));
        if let Some(member) = self.within(Kind::Member).filter(|_| self.slot() == Slot::Object) {
            return vec![(member.name(), variable(member.wrapped().declared_as()))];
        }
        let properties = self.declared_as().filter(|it| it.is(Kind::Object)).into_iter().flat_map(Self::children);
        properties.filter(|it| it.is(Kind::Property)).map(|it| (it.name(), variable(it.child(Slot::Target)))).collect()
    }

    /// The module that this identifier's variable is imported or required from.
    pub fn module(self) -> Option<&'t str> {
        let source = self.declaration()?.ancestors().find(|it| it.is(Kind::Import) || it.is(Kind::Declarator))?;
        if source.is(Kind::Import) { Some(source.name()) } else { source.child(Slot::Value)?.required() }
    }

    /// The module that this expression requires, whether or not it goes on to read a member.
    pub fn required(self) -> Option<&'t str> {
        self.origin().call().filter(|call| call.is_require())?.specifier()
    }
}
