//! Keeps the methods that the user has typed, and the copies of them that the views have chosen, in step.

use super::Settings;
use crate::optimize::Method;

impl Settings {
    /// Adds `method`, or puts it wherever the one that it `replaces` was.
    pub fn keep_method(&mut self, replaces: Option<&str>, method: &Method) {
        let is_replaced = |other: &&mut Method| other.is_typed() && Some(other.id()) == replaces;
        match self.own_methods.iter_mut().find(is_replaced) {
            Some(kept) => *kept = method.clone(),
            None => self.own_methods.push(method.clone()),
        }
        let lists = self.compare.methods.iter_mut().chain(&mut self.profile.methods);
        for chosen in lists.chain([&mut self.recipe.method, &mut self.sensing.method]).filter(is_replaced) {
            *chosen = tuned_like(method, chosen);
        }
    }

    /// Takes the typed method of this name out of every list, and puts the default where one method is needed.
    pub fn forget_method(&mut self, name: &str) {
        let is_it = |method: &Method| method.is_typed() && method.id() == name;
        for list in [&mut self.own_methods, &mut self.compare.methods, &mut self.profile.methods] {
            list.retain(|method| !is_it(method));
        }
        let usual = Self::default();
        for (chosen, usual) in
            [(&mut self.recipe.method, usual.recipe.method), (&mut self.sensing.method, usual.sensing.method)]
        {
            if is_it(chosen) {
                *chosen = usual;
            }
        }
    }
}

/// `method` with the line search of `earlier`, and with its parameters wherever the text gives them no new value.
fn tuned_like(method: &Method, earlier: &Method) -> Method {
    let mut tuned = method.clone();
    tuned.set_line_search(earlier.line_search().unwrap_or_default());
    earlier.wolfe().into_iter().for_each(|wolfe| tuned.set_wolfe(wolfe));
    for old in earlier.parameters() {
        if method.parameters().iter().any(|new| (new.name, new.default) == (old.name, old.default)) {
            tuned.set_parameter(old.name, old.value).ok();
        }
    }
    tuned
}
