//! Naming a request by its rule, which gives metrics and logs a fixed set of names.

use axum::http::Method;

use super::rules::{Load, RULES, Right};

/// A call or a page that has a rule.
#[derive(Clone, Copy, Debug)]
pub struct Action {
    /// A gRPC path, or a page's method and route.
    pub name: &'static str,
    pub only_reads: bool,
    pub is_stream: bool,
}

impl Action {
    const OTHER: Self = Self { name: "other", only_reads: false, is_stream: false };

    pub fn all() -> impl Iterator<Item = Self> {
        RULES.iter().map(|&(name, right, load)| Self {
            name,
            only_reads: matches!(right, Right::Enter | Right::Read) && !name.starts_with("POST "),
            is_stream: load == Load::Stream,
        })
    }

    /// What a request asks for. All that has no rule shares one name.
    pub fn of(method: &Method, path: &str) -> Self {
        let method = if method == Method::HEAD { "GET" } else { method.as_str() };
        let is_asked = |action: &Self| match action.name.strip_prefix(method) {
            Some(route) => route.strip_prefix(' ').is_some_and(|route| fits(route, path)),
            None => action.name == path,
        };
        Self::all().find(is_asked).unwrap_or(Self::OTHER)
    }
}

fn fits(route: &str, path: &str) -> bool {
    let mut given = path.split('/');
    let is_met = |wanted: &str| given.next().is_some_and(|part| part == wanted || wanted.starts_with('{'));
    route.split('/').all(is_met) && given.next().is_none()
}

#[test]
fn no_rule_hides_another() {
    for Action { name, .. } in Action::all() {
        let (method, route) = name.split_once(' ').unwrap_or(("POST", name));
        assert_eq!(Action::of(&method.parse().unwrap(), &route.replace(['{', '}'], "")).name, name);
    }
}
