//! A method while it is being typed, and the dialog that it is typed in.

use egui::{Button, Label, RichText, TextEdit, Ui, vec2};

use super::code;
use super::examples::EXAMPLES;
use crate::app::widgets::theme::palette;
use crate::app::widgets::{self, field};
use crate::optimize::Method;
use crate::optimize::typed::Mistake;

const LONGEST_NAME: usize = 40;
/// A name must also serve as a file's on every system, and as an item of `--methods`.
const UNFIT_IN_NAMES: &str = r#"/\:*?"<>|,"#;

const NOTATION: &str = "Set beta, for the direction −g + beta·d, or set the whole direction d. You have the gradient g \
    and the one before it g0, y = g − g0, the last direction d, its step length alpha, s = alpha·d, the decrease in f \
    as decrease, and as theta0 the weight that d gave to −g0.\n\
    Write as in MATLAB: g'*y, norm, dot, abs, sqrt, exp, log, max, min, and if, elseif, else and end.";

pub struct Draft {
    /// The name of the kept method that this will replace.
    pub replaces: Option<String>,
    name: String,
    text: String,
    /// The name and the text that can be given up without a loss.
    kept: [String; 2],
    compiled: Result<Method, Mistake>,
    /// Whether the text has yet to be given the keyboard.
    is_new: bool,
}

/// A button of the dialog.
pub enum Answer {
    Keep(Method),
    Export(Method),
    Delete,
    Cancel,
}

impl Draft {
    pub fn new(replaces: Option<String>, name: String, text: &str) -> Self {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let compiled = Method::compile(&name, &text);
        Self { replaces, kept: [name.clone(), text.clone()], name, text, compiled, is_new: true }
    }

    pub fn is_changed(&self) -> bool {
        self.kept[0] != self.name || self.kept[1] != self.text
    }

    /// `own` are the methods that are kept already.
    pub fn show(&mut self, ui: &mut Ui, own: &[Method]) -> Option<Answer> {
        let before = [self.name.clone(), self.text.clone()];
        ui.columns(2, |columns| {
            field(&mut columns[0], "Name", "What menus, tables and plots call it.", |ui| {
                ui.add(
                    TextEdit::singleline(&mut self.name)
                        .char_limit(LONGEST_NAME)
                        .desired_width(190.0)
                        .margin(vec2(8.0, 4.0)),
                )
            });
            self.start_from(&mut columns[1]);
        });
        let typing = code::show(ui, &mut self.text, self.compiled.as_ref().err().and_then(|mistake| mistake.line));
        if !ui.is_sizing_pass() && std::mem::take(&mut self.is_new) {
            typing.request_focus();
        }
        if before[0] != self.name || before[1] != self.text {
            self.compiled = Method::compile(self.name.trim(), &self.text);
            ui.ctx().request_repaint();
        }
        let method = self.method(own);
        verdict(ui, &method);
        widgets::hint(ui, NOTATION);
        ui.add_space(8.0);
        ui.horizontal(|ui| self.buttons(ui, method.ok())).inner
    }

    /// Offered only while it would replace nothing that the user typed.
    fn start_from(&mut self, ui: &mut Ui) {
        let example = EXAMPLES.iter().position(|example| example.1 == self.text);
        let methods = EXAMPLES.map(|(id, _)| Method::built_in(id).unwrap_or_default());
        let choices: Vec<_> =
            methods.iter().enumerate().map(|(index, method)| (Some(index), method.name(), method.formula())).collect();
        let mut chosen = example;
        field(ui, "Start from", "A known rule to change. Clear the text to start from another.", |ui| {
            if example.is_none() && !self.text.trim().is_empty() {
                ui.disable();
            }
            widgets::dropdown(ui, &mut chosen, &choices);
        });
        if let Some(index) = chosen.filter(|_| chosen != example) {
            self.text = EXAMPLES[index].1.into();
        }
    }

    /// The method, or why it cannot be kept.
    fn method(&self, own: &[Method]) -> Result<&Method, String> {
        let method = self.compiled.as_ref().map_err(|Mistake { line, cause }| match line {
            Some(line) => format!("Line {line}: {cause}"),
            None => format!("The text is refused: {cause}"),
        })?;
        let name = self.name.trim();
        if name.is_empty() {
            Err("Give the method a name.".into())
        } else if let Some(sign) = name.chars().find(|&sign| sign.is_control() || UNFIT_IN_NAMES.contains(sign)) {
            Err(format!("A name cannot have {sign:?} in it, since it also names the method's file."))
        } else if is_taken(name, own.iter().filter(|other| Some(other.id()) != self.replaces.as_deref())) {
            Err(format!("Another method is called {name}. Give this one a name of its own."))
        } else {
            Ok(method)
        }
    }

    fn buttons(&self, ui: &mut Ui, method: Option<&Method>) -> Option<Answer> {
        let export = ui.add_enabled(method.is_some(), Button::new("Export as a file…"));
        if export.on_hover_text("Write it to a file NAME.m, which the command line takes for a method.").clicked() {
            return method.cloned().map(Answer::Export);
        }
        if self.replaces.is_some() && ui.button("Delete…").clicked() {
            return Some(Answer::Delete);
        }
        widgets::at_right(ui, |ui| {
            let keep = ui.add_enabled_ui(method.is_some(), |ui| widgets::primary(ui, "Save and use", None)).inner;
            let cancel = ui.button("Cancel").clicked().then_some(Answer::Cancel);
            method.filter(|_| keep.clicked()).cloned().map(Answer::Keep).or(cancel)
        })
    }
}

/// Whether a built-in method or one of `own` goes by `name`.
pub fn is_taken<'a>(name: &str, own: impl IntoIterator<Item = &'a Method>) -> bool {
    let has_it =
        |method: &Method| [method.id(), method.name()].iter().any(|own| own.to_lowercase() == name.to_lowercase());
    own.into_iter().any(has_it) || Method::all().any(|method| has_it(&method))
}

/// What is wrong, or else the parameters that were found. It has room for two lines, so that the dialog keeps its size.
fn verdict(ui: &mut Ui, method: &Result<&Method, String>) {
    let text = match method {
        Ok(method) => {
            let parameters: Vec<_> =
                method.parameters().iter().map(|one| format!("{} = {}", one.name, one.value)).collect();
            let listed = if parameters.is_empty() { "none".into() } else { parameters.join(", ") };
            RichText::new(format!("✓  Ready to run. Parameters: {listed}")).color(palette(ui).good)
        }
        Err(cause) => RichText::new(cause).color(palette(ui).error),
    };
    ui.scope(|ui| {
        ui.set_min_height(34.0);
        let label = Label::new(text);
        ui.add(if method.is_ok() { label.truncate() } else { label.wrap() });
    });
}
