//! The dialog in which users type methods of their own. Any view's menu of methods opens it.

mod code;
mod draft;
mod examples;
#[cfg(test)]
mod tests;

use std::path::Path;

use crate::app::services::exporter::Exporter;
use crate::app::services::shared::Shared;
use crate::app::views::view::Command;
use crate::app::widgets::{self, method_menu::Wish};
use crate::optimize::Method;
use crate::optimize::typed::{name_of_rule_file, read_rule_file};
use crate::output;
use draft::{Answer, Draft, is_taken};
use examples::EXAMPLES;

#[derive(Default)]
pub struct MethodEditor {
    draft: Option<Draft>,
    /// A loss that the user is being asked to agree to.
    question: Option<Loss>,
    exporter: Exporter,
}

#[derive(Clone, Copy)]
enum Loss {
    Changes,
    Method,
}

impl MethodEditor {
    /// Opens on the rule in a file, mistakes and all.
    pub fn open_file(&mut self, path: &Path, shared: &mut Shared) {
        let text = match self.at_stake() {
            Some(_) => Err("save or cancel the one in the editor first".into()),
            None => read_rule_file(path).map_err(|error| error.to_string()),
        };
        if let Some(text) = shared.notices.accept("open the method", Some(text)) {
            self.draft = Some(Draft::new(None, free_name(&name_of_rule_file(path), shared), &text));
        }
    }

    /// Call this in every frame. Gives a command for the view on screen once a method has been saved.
    pub fn show(&mut self, shared: &mut Shared) -> Option<Command> {
        match shared.method_wish.take() {
            Some(Wish::New) => self.draft = Some(Draft::new(None, free_name("mine", shared), EXAMPLES[0].1)),
            Some(Wish::Edit(method)) => {
                self.draft = Some(Draft::new(Some(method.id().into()), method.id().into(), method.formula()));
            }
            None => {}
        }
        let saved = self.show_draft(shared);
        self.ask(shared);
        self.exporter.poll(shared);
        saved.map(Command::UseMethod)
    }

    /// What closing the window now would lose, as a sentence.
    pub fn at_stake(&self) -> Option<&'static str> {
        self.draft.as_ref()?.is_changed().then_some("The method in the editor has not been saved, and will be lost.")
    }

    pub fn close(&mut self) {
        self.exporter.wait();
    }

    fn show_draft(&mut self, shared: &mut Shared) -> Option<Method> {
        let draft = self.draft.as_mut()?;
        let title = if draft.replaces.is_some() { "Edit the method" } else { "New method" };
        let answer = widgets::dialog(&shared.ctx, title, 640.0, |ui| draft.show(ui, &shared.settings.own_methods));
        match answer.unwrap_or(Some(Answer::Cancel))? {
            Answer::Keep(method) => {
                shared.settings.keep_method(self.draft.take()?.replaces.as_deref(), &method);
                return Some(method);
            }
            Answer::Export(method) => self.exporter.ask(shared, move |folder, overwrite| {
                output::create_folder(folder)?;
                output::write(&folder.join(format!("{method}.m")), overwrite, method.formula())
            }),
            Answer::Delete => self.question = Some(Loss::Method),
            Answer::Cancel if draft.is_changed() => self.question = Some(Loss::Changes),
            Answer::Cancel => self.draft = None,
        }
        shared.ctx.request_repaint();
        None
    }

    fn ask(&mut self, shared: &mut Shared) {
        let Some(loss) = self.question else { return };
        let (title, text, action) = match loss {
            Loss::Changes => ("Discard the changes?", "What you have typed has not been saved.", "Discard"),
            Loss::Method => ("Delete the method?", "Its text will be lost, unless you have exported it.", "Delete"),
        };
        let Some(agrees) = widgets::confirm(&shared.ctx, title, text, action) else { return };
        self.question = None;
        if let (Some(name), Loss::Method) = (self.draft.take_if(|_| agrees).and_then(|draft| draft.replaces), loss) {
            shared.settings.forget_method(&name);
        }
    }
}

/// `wanted`, with a number after it if a method is called that already.
fn free_name(wanted: &str, shared: &Shared) -> String {
    let mut names = std::iter::once(wanted.to_owned()).chain((2..).map(|number| format!("{wanted}-{number}")));
    names.find(|name| !is_taken(name, &shared.settings.own_methods)).unwrap_or_default()
}
