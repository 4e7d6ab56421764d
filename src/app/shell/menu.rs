//! The menus and their keyboard shortcuts.

use egui::{Button, Context, Key, KeyboardShortcut, Modifiers, Popup, Ui};

use crate::app::services::settings::{Settings, ThemeChoice};
use crate::app::services::strokes::Ink;
use crate::app::views::view::{Command, Way};
use crate::app::widgets::file_name;
use crate::app::widgets::picture::Steer;

/// What the menu bar can ask for.
#[derive(Clone)]
pub enum Action {
    Send(Command),
    /// Turn to the view of this index.
    Show(usize),
    /// Dismiss the problems on screen, or if there are none cancel the run.
    Escape,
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

const fn key(name: &'static str, key: Key, command: Command) -> Item {
    item(name, Modifiers::NONE, key, Action::Send(command))
}

const fn plain(name: &'static str, command: Command) -> Item {
    Item { name, shortcut: None, action: Action::Send(command) }
}

const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

static OPEN: &[Item] = &[
    item("Open…", CTRL, Key::O, Action::Send(Command::Browse)),
    item("Open by path…", CTRL, Key::L, Action::Send(Command::TypePath)),
    item("Open a sample…", CTRL, Key::G, Action::Send(Command::Gallery)),
];
static FILES: &[Item] = &[
    item("Next file", CTRL, Key::ArrowRight, Action::Send(Command::TurnFile(Way::Forth))),
    item("Previous file", CTRL, Key::ArrowLeft, Action::Send(Command::TurnFile(Way::Back))),
];
static SAVE: &[Item] = &[
    item("Save the result…", CTRL, Key::S, Action::Send(Command::Save)),
    plain("Save the noisy image…", Command::SaveNoisy),
    plain("Save the mask…", Command::SaveMask),
];
static STROKES: &[Item] = &[
    item("Save all strokes", CTRL_SHIFT, Key::S, Action::Send(Command::SaveAllStrokes)),
    plain("Save the added pixels…", Command::SaveStrokes(Ink::Include)),
    plain("Save the protected pixels…", Command::SaveStrokes(Ink::Protect)),
    plain("Load pixels to add…", Command::LoadStrokes(Ink::Include)),
    plain("Load pixels to protect…", Command::LoadStrokes(Ink::Protect)),
];
static QUIT: &[Item] = &[item("Quit", CTRL, Key::Q, Action::Quit)];
static HISTORY: &[Item] = &[
    item("Undo", CTRL, Key::Z, Action::Send(Command::Undo)),
    item("Redo", CTRL_SHIFT, Key::Z, Action::Send(Command::Redo)),
];
static RUN: &[Item] = &[
    item("Run again", CTRL, Key::R, Action::Send(Command::Run)),
    plain("Cancel the run", Command::Cancel),
    item("Copy as command", CTRL, Key::K, Action::Send(Command::CopyCommandLine)),
];
static REPAIRS: &[Item] = &[
    key("Show repairs", Key::R, Command::ShowRepairs),
    key("Next repair", Key::N, Command::Review(Way::Forth)),
    item("Previous repair", Modifiers::SHIFT, Key::N, Action::Send(Command::Review(Way::Back))),
    key("Keep or mend it", Key::K, Command::KeepOrMend),
];
static BRUSH: &[Item] = &[
    key("Brush that adds", Key::B, Command::Brush(Ink::Include)),
    key("Brush that protects", Key::P, Command::Brush(Ink::Protect)),
    key("Smaller brush", Key::OpenBracket, Command::ResizeBrush(Way::Back)),
    key("Larger brush", Key::CloseBracket, Command::ResizeBrush(Way::Forth)),
];
static ZOOM: &[Item] = &[
    item("Zoom in", CTRL, Key::Plus, Action::Send(Command::Steer(Steer::ZoomIn))),
    item("Zoom out", CTRL, Key::Minus, Action::Send(Command::Steer(Steer::ZoomOut))),
    item("Fit to the window", CTRL, Key::Num0, Action::Send(Command::Steer(Steer::Fit))),
    item("Actual pixels", CTRL, Key::Num1, Action::Send(Command::Steer(Steer::Actual))),
    key("Wipe to the left", Key::Comma, Command::MoveWipe(Way::Back)),
    key("Wipe to the right", Key::Period, Command::MoveWipe(Way::Forth)),
];
static PAGES: &[Item] = &[
    key("Next page", Key::PageDown, Command::TurnPage(Way::Forth)),
    key("Previous page", Key::PageUp, Command::TurnPage(Way::Back)),
];
static VIEWS: &[Item] = &[
    item("Restore view", Modifiers::ALT, Key::Num1, Action::Show(0)),
    item("Compare view", Modifiers::ALT, Key::Num2, Action::Show(1)),
    item("Folder view", Modifiers::ALT, Key::Num3, Action::Show(2)),
];
static HELP: &[Item] = &[item("Shortcuts and credits", Modifiers::NONE, Key::F1, Action::Help)];
/// Keys that no menu shows.
static UNLISTED: &[Item] = &[
    item("", CTRL, Key::Equals, Action::Send(Command::Steer(Steer::ZoomIn))),
    item("", CTRL, Key::Y, Action::Send(Command::Redo)),
    item("", Modifiers::NONE, Key::Escape, Action::Escape),
];
/// A control that has the keyboard gets these first.
static ARROWS: &[Item] = &[
    key("", Key::ArrowLeft, Command::Steer(Steer::Pan([-1, 0]))),
    key("", Key::ArrowRight, Command::Steer(Steer::Pan([1, 0]))),
    key("", Key::ArrowUp, Command::Steer(Steer::Pan([0, -1]))),
    key("", Key::ArrowDown, Command::Steer(Steer::Pan([0, 1]))),
];

/// Every item of the menus.
pub fn items() -> impl Iterator<Item = &'static Item> {
    [ZOOM, PAGES, REPAIRS, BRUSH, HISTORY, RUN, VIEWS, OPEN, FILES, SAVE, STROKES, HELP, QUIT].into_iter().flatten()
}

/// The action whose shortcut was pressed, unless a dialog, a menu or a text field has the keyboard.
pub fn pressed(ctx: &Context) -> Option<Action> {
    if ctx.memory(|memory| memory.top_modal_layer().is_some()) || Popup::is_any_open(ctx) || ctx.text_edit_focused() {
        return None;
    }
    let arrows = ARROWS.iter().filter(|_| ctx.memory(|memory| memory.focused().is_none()));
    let mut bound: Vec<_> =
        items().chain(UNLISTED).chain(arrows).filter_map(|item| Some((item.shortcut?, &item.action))).collect();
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
            self.groups(ui, &[&[], FILES, SAVE, STROKES, QUIT]);
        });
        ui.menu_button("Edit", |ui| self.groups(ui, &[HISTORY, RUN]));
        ui.menu_button("Retouch", |ui| self.groups(ui, &[REPAIRS, BRUSH]));
        ui.menu_button("View", |ui| {
            self.groups(ui, &[VIEWS, ZOOM, PAGES, &[]]);
            ui.radio_value(&mut settings.theme, ThemeChoice::System, "System theme");
            ui.radio_value(&mut settings.theme, ThemeChoice::Light, "Light theme");
            ui.radio_value(&mut settings.theme, ThemeChoice::Dark, "Dark theme");
            ui.separator();
            ui.checkbox(&mut settings.shows_stages, "Strip of stages");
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
            let keys = item.shortcut.map(|keys| spelt(ui.ctx(), &keys)).unwrap_or_default();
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

/// A shortcut as it is printed on the keys: "[" and not "OpenBracket".
pub fn spelt(ctx: &egui::Context, shortcut: &KeyboardShortcut) -> String {
    let key = shortcut.logical_key;
    // Our fonts lack egui's signs for the arrows.
    let sign = match key {
        Key::ArrowLeft => "←",
        Key::ArrowRight => "→",
        _ => key.symbol_or_name(),
    };
    ctx.format_shortcut(shortcut).replace(key.symbol_or_name(), sign).replace(key.name(), sign)
}
