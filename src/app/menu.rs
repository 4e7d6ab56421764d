//! The menus and their keyboard shortcuts.

use egui::{Button, Context, Key, KeyboardShortcut, Modifiers, Popup, Ui};

use super::file_name;
use super::picture::Zoom;
use super::settings::{Settings, ThemeChoice};
use super::view::Command;

/// What the menu bar can ask for.
#[derive(Clone)]
pub enum Action {
    Send(Command),
    /// Turn to the view of this index.
    Show(usize),
    Help,
    Quit,
}

/// A menu item.
pub struct Item {
    pub name: &'static str,
    pub shortcut: Option<KeyboardShortcut>,
    action: Action,
}

const fn item(name: &'static str, modifiers: Modifiers, key: Key, action: Action) -> Item {
    Item { name, shortcut: Some(KeyboardShortcut::new(modifiers, key)), action }
}

const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

static OPEN: &[Item] = &[
    item("Open…", CTRL, Key::O, Action::Send(Command::Browse)),
    item("Open by path…", CTRL, Key::L, Action::Send(Command::TypePath)),
    item("Open a sample…", CTRL, Key::G, Action::Send(Command::Gallery)),
];
static SAVE: &[Item] = &[
    item("Save the result…", CTRL, Key::S, Action::Send(Command::Save)),
    Item { name: "Save the noisy image…", shortcut: None, action: Action::Send(Command::SaveNoisy) },
    Item { name: "Save the mask…", shortcut: None, action: Action::Send(Command::SaveMask) },
];
static QUIT: &[Item] = &[item("Quit", CTRL, Key::Q, Action::Quit)];
static HISTORY: &[Item] = &[
    item("Undo brush stroke", CTRL, Key::Z, Action::Send(Command::Undo)),
    item("Redo brush stroke", CTRL_SHIFT, Key::Z, Action::Send(Command::Redo)),
];
static RUN: &[Item] = &[
    item("Run again", CTRL, Key::R, Action::Send(Command::Run)),
    item("Cancel the run", Modifiers::NONE, Key::Escape, Action::Send(Command::Cancel)),
];
static ZOOM: &[Item] = &[
    item("Zoom in", CTRL, Key::Plus, Action::Send(Command::Zoom(Zoom::In))),
    item("Zoom out", CTRL, Key::Minus, Action::Send(Command::Zoom(Zoom::Out))),
    item("Fit to the window", CTRL, Key::Num0, Action::Send(Command::Zoom(Zoom::Fit))),
    item("Actual pixels", CTRL, Key::Num1, Action::Send(Command::Zoom(Zoom::Actual))),
];
static PAGES: &[Item] = &[
    item("Next page", Modifiers::NONE, Key::PageDown, Action::Send(Command::TurnPage(true))),
    item("Previous page", Modifiers::NONE, Key::PageUp, Action::Send(Command::TurnPage(false))),
];
static HELP: &[Item] = &[item("Shortcuts and credits", Modifiers::NONE, Key::F1, Action::Help)];
/// Second keys for the same things, which no menu shows.
static SYNONYMS: &[Item] = &[
    item("", CTRL, Key::Equals, Action::Send(Command::Zoom(Zoom::In))),
    item("", CTRL, Key::Y, Action::Send(Command::Redo)),
];

/// Every item of the menus.
pub fn items() -> impl Iterator<Item = &'static Item> {
    [OPEN, SAVE, HISTORY, RUN, ZOOM, PAGES, HELP, QUIT].into_iter().flatten()
}

/// The action whose shortcut was pressed, unless a dialog, a menu or a text field has the keyboard.
pub fn pressed(ctx: &Context) -> Option<Action> {
    if ctx.memory(|memory| memory.top_modal_layer().is_some()) || Popup::is_any_open(ctx) || ctx.text_edit_focused() {
        return None;
    }
    let mut bound: Vec<_> = items().chain(SYNONYMS).filter_map(|item| Some((item.shortcut?, &item.action))).collect();
    // egui lets Ctrl+Shift+Z pass for Ctrl+Z, so the longer chord is tried first.
    bound.sort_by_key(|(shortcut, _)| !shortcut.modifiers.shift);
    let (_, action) = bound.into_iter().find(|(keys, _)| ctx.input_mut(|input| input.consume_shortcut(keys)))?;
    Some(action.clone())
}

/// The menus, while they are drawn.
pub struct Menus<'a> {
    pub enabled: &'a dyn Fn(&Command) -> bool,
    pub chosen: Option<Action>,
}

impl Menus<'_> {
    /// `research` holds the index and name of each view that has no tab.
    pub fn show(&mut self, ui: &mut Ui, settings: &mut Settings, research: &[(usize, &str)]) {
        ui.menu_button("File", |ui| {
            self.group(ui, OPEN);
            ui.add_enabled_ui(!settings.recent.is_empty(), |ui| {
                ui.menu_button("Open recent", |ui| self.recent(ui, settings));
            });
            self.groups(ui, &[&[], SAVE, QUIT]);
        });
        ui.menu_button("Edit", |ui| self.groups(ui, &[HISTORY, RUN]));
        ui.menu_button("View", |ui| {
            self.groups(ui, &[ZOOM, PAGES, &[]]);
            ui.radio_value(&mut settings.theme, ThemeChoice::System, "System theme");
            ui.radio_value(&mut settings.theme, ThemeChoice::Light, "Light theme");
            ui.radio_value(&mut settings.theme, ThemeChoice::Dark, "Dark theme");
            ui.separator();
            ui.checkbox(&mut settings.system_dialogs, "System file dialogs");
        });
        ui.menu_button("Research", |ui| {
            for &(index, name) in research {
                if ui.button(name).clicked() {
                    self.chosen = Some(Action::Show(index));
                }
            }
        });
        ui.menu_button("Help", |ui| self.group(ui, HELP));
    }

    /// Draws a line between each group and the next.
    fn groups(&mut self, ui: &mut Ui, groups: &[&[Item]]) {
        for (index, items) in groups.iter().enumerate() {
            if index > 0 {
                ui.separator();
            }
            self.group(ui, items);
        }
    }

    fn group(&mut self, ui: &mut Ui, items: &[Item]) {
        ui.set_min_width(230.0);
        for item in items {
            let enabled = if let Action::Send(command) = &item.action { (self.enabled)(command) } else { true };
            let keys = item.shortcut.map(|keys| ui.ctx().format_shortcut(&keys)).unwrap_or_default();
            if ui.add_enabled(enabled, Button::new(item.name).shortcut_text(keys)).clicked() {
                self.chosen = Some(item.action.clone());
            }
        }
    }

    fn recent(&mut self, ui: &mut Ui, settings: &mut Settings) {
        for path in &settings.recent {
            if ui.button(file_name(path)).on_hover_text(path.to_string_lossy()).clicked() {
                self.chosen = Some(Action::Send(Command::Open(path.clone())));
            }
        }
        ui.separator();
        if ui.button("Clear the list").clicked() {
            settings.recent.clear();
        }
    }
}
