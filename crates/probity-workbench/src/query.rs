//! The fields of a URL or a form, and links that carry them.

#[derive(Default)]
pub struct Query(Vec<(String, String)>);

impl Query {
    pub fn parse(text: &[u8]) -> Query {
        Query(form_urlencoded::parse(text).into_owned().collect())
    }

    /// A form sends its blank fields too, so an empty value counts as left out.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(key, value)| key == name && !value.is_empty()).map(|(_, value)| value.as_str())
    }

    /// A link to the first page of `route` with these fields, but with `name` set to `value`.
    pub fn with(&self, route: &str, name: &str, value: &str) -> String {
        let kept = self.0.iter().filter(|(key, _)| key != name && key != "page");
        let fields: Vec<_> = kept.map(|(key, value)| (key.as_str(), value.as_str())).chain([(name, value)]).collect();
        link(route, &fields)
    }
}

pub fn link(route: &str, fields: &[(&str, &str)]) -> String {
    let stated = fields.iter().filter(|(_, value)| !value.is_empty());
    match form_urlencoded::Serializer::new(String::new()).extend_pairs(stated).finish() {
        none if none.is_empty() => route.to_owned(),
        fields => format!("{route}?{fields}"),
    }
}
