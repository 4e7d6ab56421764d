//! A method in a JSON file.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::typed::is_rule_file;
use super::{LineSearch, Method, Wolfe};
use crate::{Error, Result};

/// Whatever is missing keeps its default.
#[derive(Serialize, Deserialize)]
#[serde(
    untagged,
    expecting = "a method's id, or an object with its id, parameters, a known line_search and valid wolfe constants"
)]
pub(crate) enum StoredMethod {
    Id(String),
    Whole {
        id: String,
        /// The rule, if it is a typed one. The id is then only its name.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        text: Option<String>,
        #[serde(default)]
        parameters: BTreeMap<String, f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        line_search: Option<LineSearch>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        wolfe: Option<Wolfe>,
    },
}

impl StoredMethod {
    /// Given the `folder` of the JSON file, an id may also be the path from there to a rule's file.
    pub fn load(self, folder: Option<&Path>) -> Result<Method> {
        let find = |id: &str| match folder.filter(|_| is_rule_file(id.as_ref())) {
            Some(folder) => Method::open(folder.join(id)),
            None => Method::built_in(id),
        };
        let (mut method, parameters, line_search, wolfe) = match self {
            Self::Id(id) => return find(&id),
            Self::Whole { id, text, parameters, line_search, wolfe } => {
                (text.map_or_else(|| find(&id), |text| Method::from_text(&id, &text))?, parameters, line_search, wolfe)
            }
        };
        for (name, value) in parameters {
            method.set_parameter(&name, value)?;
        }
        method.set_line_search(line_search.unwrap_or_default());
        if let Some(wolfe) = wolfe {
            method.set_wolfe(wolfe);
        }
        Ok(method)
    }
}

impl From<Method> for StoredMethod {
    fn from(method: Method) -> Self {
        Self::Whole {
            id: method.id().into(),
            text: method.is_typed().then(|| method.formula().into()),
            parameters: method.parameters().iter().map(|parameter| (parameter.name.into(), parameter.value)).collect(),
            line_search: method.line_search().filter(|&search| search != LineSearch::default()),
            wolfe: method.wolfe(),
        }
    }
}

impl TryFrom<StoredMethod> for Method {
    type Error = Error;

    fn try_from(stored: StoredMethod) -> Result<Self> {
        stored.load(None)
    }
}
