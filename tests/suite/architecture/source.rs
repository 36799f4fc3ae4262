//! Just enough of Rust's grammar to tell which file uses which.

use std::collections::{BTreeMap, BTreeSet};

/// A module's or an item's path, in segments.
type Route = Vec<String>;

/// One file, without its test modules.
#[derive(Default)]
struct Module {
    file: String,
    /// What each name of a `use` stands for.
    imports: BTreeMap<String, Route>,
    /// All paths in the code and in private imports. To re-export an item is not to use it.
    uses: Vec<Route>,
}

pub struct Crate(BTreeMap<Route, Module>);

fn is_word(token: &str) -> bool {
    token.starts_with(|c: char| c.is_alphanumeric() || c == '_')
}

/// Words, `::` and single marks, without comments and literals.
fn tokens(mut text: &str) -> Vec<&str> {
    let mut found = Vec::new();
    while let Some(first) = text.chars().next() {
        let past = |start: usize, end: &str| text[start..].find(end).map_or(text.len(), |at| start + at + end.len());
        let (length, is_code) = match first {
            '/' if text.starts_with("//") => (past(0, "\n"), false),
            '/' if text.starts_with("/*") => (past(0, "*/"), false),
            'r' if text[1..].trim_start_matches('#').starts_with('"') => {
                let quote = past(0, "\"");
                (past(quote, &format!("\"{}", &text[1..quote - 1])), false)
            }
            'b' if text.starts_with("br\"") || text.starts_with("br#") => (1, false),
            '"' => {
                let mut escaped = true;
                let closes = |c: char| {
                    let is_plain = !escaped;
                    escaped = is_plain && c == '\\';
                    is_plain && c == '"'
                };
                (text.find(closes).unwrap() + 1, false)
            }
            '\'' if text.starts_with("'\\") => (past(3, "'"), false),
            '\'' if text.chars().nth(2) == Some('\'') => (past(1, "'").max(3), false),
            ':' if text.starts_with("::") => (2, true),
            _ if is_word(text) => (text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()), true),
            _ => (first.len_utf8(), !first.is_whitespace()),
        };
        found.extend(is_code.then_some(&text[..length]));
        text = &text[length..];
    }
    found
}

/// The tokens after the item with which these begin.
fn after_item<'a>(tokens: &'a [&'a str]) -> &'a [&'a str] {
    let mut depth = 0;
    let ends = |token: &&str| {
        depth += i32::from(["{", "(", "["].contains(token)) - i32::from(["}", ")", "]"].contains(token));
        depth == 0 && ["}", ";"].contains(token)
    };
    &tokens[tokens.iter().position(ends).unwrap() + 1..]
}

/// The names that a `use` tree brings in, and their paths.
fn leaves(tree: &[&str]) -> Vec<(String, Route)> {
    let (mut found, mut route, mut forks, mut name) = (Vec::new(), Route::new(), vec![0], None);
    for (index, &token) in tree.iter().chain(&[","]).enumerate() {
        match token {
            "{" => forks.push(route.len()),
            "," | "}" => {
                found.extend(name.take().map(|name| (name, route.clone())));
                forks.truncate(forks.len() - usize::from(token == "}"));
                route.truncate(forks[forks.len() - 1]);
            }
            "::" | "as" => {}
            _ if index > 0 && tree[index - 1] == "as" => name = Some(token.to_owned()),
            "self" if !route.is_empty() => name = route.last().cloned(),
            _ => {
                route.push(token.to_owned());
                name = Some(token.to_owned());
            }
        }
    }
    found
}

impl Module {
    fn parse(file: &str, text: &str) -> Self {
        let (mut module, tokens) = (Self { file: file.to_owned(), ..Self::default() }, tokens(text));
        let (mut rest, mut is_public) = (&tokens[..], false);
        while !rest.is_empty() {
            let was_public = std::mem::take(&mut is_public);
            rest = match rest {
                ["#", "[", "cfg", "(", "test", ")", "]", item @ ..] => after_item(item),
                ["pub", "(", _, ")", rest @ ..] | ["pub", rest @ ..] => {
                    is_public = true;
                    rest
                }
                ["use", tree @ ..] if tree[0] != "<" => {
                    let end = tree.iter().position(|&token| token == ";").unwrap();
                    let leaves = leaves(&tree[..end]);
                    module.uses.extend(leaves.iter().filter(|_| !was_public).map(|(_, route)| route.clone()));
                    module.imports.extend(leaves.into_iter().filter(|(name, _)| name != "*"));
                    &tree[end..]
                }
                ["struct" | "enum" | "trait" | "type", _, rest @ ..] => rest,
                [".", ".", rest @ ..] => rest,
                ["." | "mod" | "fn" | "::", name, rest @ ..] if is_word(name) => rest,
                [first, ..] if is_word(first) => {
                    let further = rest[1..].chunks_exact(2).take_while(|pair| pair[0] == "::" && is_word(pair[1]));
                    let (route, rest) = rest.split_at(1 + 2 * further.count());
                    module.uses.push(route.iter().step_by(2).map(|segment| segment.to_string()).collect());
                    rest
                }
                _ => &rest[1..],
            };
        }
        module
    }
}

impl Crate {
    /// From each file's path below src/, and its text.
    pub fn new<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let module = |(file, text): (&str, &str)| {
            let segments = file.trim_end_matches(".rs").split('/').filter(|name| !["mod", "lib"].contains(name));
            (segments.map(str::to_owned).collect::<Route>(), Module::parse(file, text))
        };
        let is_product = |(route, _): &(Route, Module)| !route.iter().any(|name| name == "tests");
        Self(files.into_iter().map(module).filter(is_product).collect())
    }

    /// The file that defines what `route` names in `module`. `None` for a module. An item of another crate counts as
    /// the importer's own.
    fn resolve(&self, module: &[String], route: &[String]) -> Option<&str> {
        let (first, rest) = route.split_first()?;
        let (own, child) = (self.0.get(module)?, [module, &route[..1]].concat());
        // A function may have the name of a module.
        let import = own.imports.get(first).filter(|import| import.len() > 1);
        match (first.as_str(), import) {
            ("crate", _) => self.resolve(&[], rest),
            ("super", _) => self.resolve(module.split_last()?.1, rest),
            ("self", _) => self.resolve(module, rest),
            _ if self.0.contains_key(&child) && (import.is_none() || !rest.is_empty()) => self.resolve(&child, rest),
            (_, Some(import)) if import[0] != *first || self.0.contains_key(&child) => {
                self.resolve(module, &[import, rest].concat())
            }
            _ => Some(&own.file),
        }
    }

    /// For each file, the other files whose items it uses.
    pub fn imports(&self) -> BTreeMap<&str, BTreeSet<&str>> {
        let of = |route, module: &Module| {
            let files = module.uses.iter().filter_map(|used| self.resolve(route, used));
            files.filter(|file| *file != module.file).collect()
        };
        self.0.iter().map(|(route, module)| (module.file.as_str(), of(route, module))).collect()
    }
}
