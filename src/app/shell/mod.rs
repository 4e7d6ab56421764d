//! The frame around the views: menus, tabs, notices and dropped files.

mod help;
mod menu;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use egui::{Align2, Color32, Context, Id, LayerId, MenuBar, Order, Panel, Rect, Ui, UiBuilder, ViewportCommand, vec2};

use crate::app::services::notices::Notices;
use crate::app::services::settings::Recipe;
use crate::app::services::settings_file::SettingsFile;
use crate::app::services::shared::Shared;
use crate::app::views::compare::CompareView;
use crate::app::views::folder::FolderView;
use crate::app::views::method_editor::MethodEditor;
use crate::app::views::profile::ProfileView;
use crate::app::views::restore::RestoreView;
use crate::app::views::sensing::SensingView;
use crate::app::views::view::{Command, View};
use crate::app::widgets::{self, Unsaved, theme};
use crate::optimize::typed::is_rule_file;
use menu::{Action, Menus};

pub const LEAST_SIZE: [f32; 2] = [900.0, 560.0];
/// What a desktop's title bar, borders and panels may take of the screen.
const AROUND_WINDOW: egui::Vec2 = vec2(8.0, 72.0);

/// Every view, in the order of the tabs and of the Research menu.
fn tabs() -> Vec<Tab> {
    vec![
        // The first is shown at the start.
        Tab::main("Restore", "Mend one image.", RestoreView::default()),
        Tab::main("Compare", "Set methods and presets side by side.", CompareView::default()),
        Tab::main("Folder", "Mend every image in a folder.", FolderView::default()),
        Tab::research("Profiles", ProfileView::default()),
        Tab::research("Sensing", SensingView::default()),
    ]
}

/// A view, and how the user gets to it.
struct Tab {
    name: &'static str,
    /// The tooltip of its tab. A view without one is found in the Research menu.
    tip: Option<&'static str>,
    view: Box<dyn View>,
}

impl Tab {
    fn main(name: &'static str, tip: &'static str, view: impl View + 'static) -> Self {
        Self { name, tip: Some(tip), view: Box::new(view) }
    }

    fn research(name: &'static str, view: impl View + 'static) -> Self {
        Self { name, tip: None, view: Box::new(view) }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Closing {
    NotAsked,
    Confirming(&'static str),
    /// The window closes, or asks again, once the saving has ended.
    Saving,
    Confirmed,
}

/// The whole window.
pub struct Shell {
    tabs: Vec<Tab>,
    active: usize,
    shared: Shared,
    settings_file: SettingsFile,
    method_editor: MethodEditor,
    help_is_open: bool,
    closing: Closing,
    /// Whether the size of the screen has been seen, and the window made to fit it.
    is_fitted: bool,
}

impl Shell {
    /// Without a `settings_path` nothing is kept between runs.
    pub fn new(ctx: &Context, settings_path: Option<PathBuf>, file: Option<PathBuf>) -> Self {
        theme::install(ctx);
        let mut notices = Notices::default();
        let is_first_start = settings_path.as_ref().is_none_or(|path| !path.exists());
        let (settings_file, mut settings) = SettingsFile::load(settings_path, &mut notices);
        if is_first_start && file.is_none() {
            settings.recipe = Recipe::published();
        }
        ctx.set_theme(settings.theme);
        let shared = Shared {
            ctx: ctx.clone(),
            notices,
            settings,
            mask: None,
            series_jobs: [].into(),
            subject: None,
            method_wish: None,
            file_dialog: rfd::FileDialog::new(),
        };
        let mut shell = Self {
            tabs: tabs(),
            active: 0,
            shared,
            settings_file,
            method_editor: MethodEditor::default(),
            help_is_open: false,
            closing: Closing::NotAsked,
            is_fitted: false,
        };
        if let Some(file) = file {
            shell.open(file);
        }
        shell
    }

    /// Has the system's file dialogs stay in front of `window`. On Windows they need a parent for that.
    pub fn owning_dialogs(mut self, window: &eframe::CreationContext<'_>) -> Self {
        if cfg!(windows) {
            self.shared.file_dialog = self.shared.file_dialog.set_parent(window);
        }
        self
    }

    #[cfg(test)]
    pub fn shared(&mut self) -> &mut Shared {
        &mut self.shared
    }

    /// Hands `command` to the view that can obey it.
    pub fn send(&mut self, command: Command) {
        if let Some(index) = recipient(&self.tabs, self.active, &command) {
            self.active = index;
            self.tabs[index].view.obey(command, &mut self.shared);
        }
    }

    /// Opens a folder, a method's file or an image.
    fn open(&mut self, path: PathBuf) {
        if path.is_dir() {
            self.send(Command::OpenFolder(path));
        } else if is_rule_file(&path) {
            self.method_editor.open_file(&path, &mut self.shared);
        } else {
            self.send(Command::Open(path));
        }
    }

    fn act(&mut self, action: Action) {
        match action {
            Action::Send(command) => self.send(command),
            Action::Show(index) => self.active = index,
            Action::Escape if self.shared.notices.dismiss_all() => {}
            Action::Escape => self.send(Command::Cancel),
            Action::Help => self.help_is_open = true,
            Action::Quit => self.shared.ctx.send_viewport_cmd(ViewportCommand::Close),
        }
    }

    fn top_bar(&mut self, ui: &mut Ui) -> Option<Action> {
        let (mut switcher, mut research) = (Vec::new(), Vec::new());
        for (index, tab) in self.tabs.iter().enumerate() {
            if tab.tip.is_none() {
                research.push((index, tab.name));
            }
            if tab.tip.is_some() || index == self.active {
                switcher.push((index, tab.name, tab.tip.unwrap_or("From the Research menu.")));
            }
        }
        let whole = ui.max_rect();
        let enabled = |command: &Command| recipient(&self.tabs, self.active, command).is_some();
        let mut menus = Menus { enabled: &enabled, chosen: None };
        let row = Rect::from_center_size(whole.center(), vec2(whole.width(), theme::CONTROL_HEIGHT));
        let roomy = |style: &mut egui::Style| {
            egui::containers::menu::menu_style(style);
            style.spacing.button_padding = vec2(8.0, 2.0);
            style.spacing.item_spacing = vec2(2.0, 1.0);
        };
        let bar = MenuBar::new().style(roomy).config(egui::containers::menu::MenuConfig::new().style(roomy));
        bar.ui(&mut ui.new_child(UiBuilder::new().max_rect(row)), |ui| {
            menus.show(ui, &mut self.shared.settings, &research);
        });

        let width = switcher.iter().map(|tab| 44.0 + 6.5 * tab.1.len() as f32).sum();
        let mut place = Rect::from_center_size(whole.center(), vec2(width, theme::CONTROL_HEIGHT + 2.0));
        place = place.translate(vec2((whole.left() + 372.0 - place.left()).max(0.0), 0.0));
        let mut active = self.active;
        let turned =
            widgets::segmented(&mut ui.new_child(UiBuilder::new().max_rect(place)), width, &mut active, &switcher);
        menus.chosen.or(turned.then_some(Action::Show(active)))
    }

    /// Shrinks a window that opened larger than the screen, and from then on notes its size.
    fn follow_size(&mut self, ctx: &Context) {
        let (screen, fills_it) = ctx.input(|input| {
            let viewport = input.viewport();
            (viewport.monitor_size, viewport.maximized == Some(true) || viewport.fullscreen == Some(true))
        });
        let (Some(screen), size) = (screen, ctx.content_rect().size()) else { return };
        let room = (screen - AROUND_WINDOW).max(LEAST_SIZE.into());
        if !std::mem::replace(&mut self.is_fitted, true) && size.min(room) != size {
            ctx.send_viewport_cmd(ViewportCommand::InnerSize(size.min(room)));
            ctx.send_viewport_cmd(ViewportCommand::OuterPosition(egui::Pos2::ZERO));
        } else if !fills_it {
            self.shared.settings.window_size = [size.x, size.y].map(|points| points.round() as u16);
        }
    }

    /// Holds the window open until the user has agreed to lose what is at stake.
    fn hold_open(&mut self, ctx: &Context) {
        if ctx.input(|input| input.viewport().close_requested())
            && self.closing != Closing::Confirmed
            && let Some(at_stake) =
                self.tabs.iter().find_map(|tab| tab.view.at_stake()).or(self.method_editor.at_stake())
        {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            // The question cannot be seen in a minimised window.
            ctx.send_viewport_cmd(ViewportCommand::Minimized(false));
            ctx.send_viewport_cmd(ViewportCommand::Focus);
            self.closing = Closing::Confirming(at_stake);
        }
    }

    fn confirm_closing(&mut self, ctx: &Context) {
        match self.closing {
            Closing::Confirming(at_stake) => self.ask_before_closing(ctx, at_stake),
            Closing::Saving if !self.tabs.iter().any(|tab| tab.view.is_saving()) => {
                self.closing = Closing::NotAsked;
                ctx.send_viewport_cmd(ViewportCommand::Close);
            }
            _ => {}
        }
    }

    fn ask_before_closing(&mut self, ctx: &Context, at_stake: &str) {
        let mut views = self.tabs.iter_mut().map(|tab| &mut tab.view);
        let saver = views.find(|view| view.at_stake().is_some()).filter(|view| view.accepts(&Command::SaveAllStrokes));
        match widgets::confirm_losing(ctx, "Quit Unsalt?", at_stake, "Quit anyway", saver.is_some()) {
            Some(Unsaved::Save) => {
                saver.into_iter().for_each(|view| view.obey(Command::SaveAllStrokes, &mut self.shared));
                self.closing = Closing::Saving;
            }
            Some(Unsaved::Lose) => {
                self.closing = Closing::Confirmed;
                ctx.send_viewport_cmd(ViewportCommand::Close);
            }
            Some(Unsaved::Keep) => self.closing = Closing::NotAsked,
            None => {}
        }
    }

    fn take_dropped_files(&mut self, ctx: &Context) {
        let (hovering, dropped) =
            ctx.input(|input| (!input.raw.hovered_files.is_empty(), input.raw.dropped_files.clone()));
        if hovering {
            let painter = ctx.layer_painter(LayerId::new(Order::Foreground, Id::unique("drop")));
            let window = ctx.content_rect();
            painter.rect_filled(window, 0, Color32::from_black_alpha(170));
            painter.text(window.center(), Align2::CENTER_CENTER, "Drop to open", theme::bold(24.0), Color32::WHITE);
        }
        if let Some(first) = dropped.first() {
            self.open(first.path().to_owned());
        }
        if dropped.len() > 1 {
            self.shared
                .notices
                .warn("take dropped files", "Only the first file was opened. To restore many, drop their folder.");
        }
    }
}

impl eframe::App for Shell {
    /// Unlike `ui`, this is also called while the window is minimised.
    fn logic(&mut self, ctx: &Context, _frame: &mut eframe::Frame) {
        self.hold_open(ctx);
    }

    fn ui(&mut self, ui: &mut Ui, _frame: &mut eframe::Frame) {
        let ctx = ui.ctx().clone();
        self.take_dropped_files(&ctx);
        let pressed = menu::pressed(&ctx);
        let clicked = widgets::bar(ui, Panel::top("menus"), 42.0, |ui| self.top_bar(ui));
        if let Some(action) = clicked.or(pressed) {
            self.act(action);
        }
        for tab in &mut self.tabs {
            tab.view.poll(&mut self.shared);
        }
        self.shared.notices.show(ui);
        let tab = &mut self.tabs[self.active];
        ui.push_id(tab.name, |ui| tab.view.show(ui, &mut self.shared));
        if let Some(command) = tab.view.hand_over() {
            self.send(command);
        }
        if let Some(command) = self.method_editor.show(&mut self.shared) {
            self.send(command);
        }
        self.help_is_open = self.help_is_open && help::show(&ctx);

        self.confirm_closing(&ctx);
        self.follow_size(&ctx);

        ctx.set_theme(self.shared.settings.theme);
        if !ctx.egui_is_using_pointer() {
            self.settings_file.keep(&mut self.shared);
        }
    }

    fn on_exit(&mut self, _gl: Option<&eframe::glow::Context>) {
        self.tabs.iter_mut().for_each(|tab| tab.view.close());
        self.method_editor.close();
        self.settings_file.close();
    }

    fn clear_color(&self, visuals: &egui::Visuals) -> [f32; 4] {
        visuals.panel_fill.to_normalized_gamma_f32()
    }
}

fn recipient(tabs: &[Tab], active: usize, command: &Command) -> Option<usize> {
    let others = (0..tabs.len()).filter(|_| command.opens_something());
    std::iter::once(active).chain(others).find(|&index| tabs[index].view.accepts(command))
}
