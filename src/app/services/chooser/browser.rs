//! The window's own file browser, which needs nothing from the desktop.

use std::path::{Path, PathBuf, is_separator};

use egui::text::{CCursor, CCursorRange};
use egui::{Align2, Button, Context, Frame, Key, Label, RichText, ScrollArea, TextEdit, TextStyle, Ui, vec2};

use super::listing::{Entry, completion, read_folder, typed_path};
use super::request::{Answer, FORMATS, Request, Wanted};
use crate::app::services::job::Job;
use crate::app::widgets::theme::{RADIUS, palette};
use crate::app::widgets::{self, file_name};
use crate::raster::Format;

const ROW_HEIGHT: f32 = 24.0;

pub struct Browser {
    folder: PathBuf,
    listing: Job<std::io::Result<Vec<Entry>>>,
    entries: Vec<Entry>,
    takes_lists: bool,
    /// A name in `folder`, or a whole path.
    typed: String,
    /// What `typed` was filled in from. It is kept because not every name survives being turned into text.
    picked: Option<PathBuf>,
    problem: Option<String>,
    wants_focus: bool,
    /// Whether the last change to `typed` came from the keyboard. Only then does it narrow the list.
    is_typing: bool,
}

impl Browser {
    pub fn new(ctx: &Context, request: &Request, folder: &Path) -> Self {
        let picked = if let Wanted::NewFile(name) = &request.wanted { Some(name.clone()) } else { None };
        let mut browser = Self {
            folder: PathBuf::new(),
            listing: Job::default(),
            entries: Vec::new(),
            takes_lists: request.takes_lists,
            typed: picked.as_deref().map(file_name).unwrap_or_default(),
            picked,
            problem: None,
            wants_focus: true,
            is_typing: false,
        };
        browser.enter(ctx, folder.to_owned());
        browser
    }

    pub fn show(&mut self, ctx: &Context, request: &Request) -> Answer {
        match self.listing.finished() {
            Some(Ok(Ok(entries))) => self.entries = entries,
            Some(Ok(Err(error))) => self.problem = Some(format!("This folder cannot be read: {error}")),
            Some(Err(problem)) => self.problem = Some(problem),
            None => {}
        }
        let content = |ui: &mut Ui| {
            self.location(ui);
            let double_clicked = self.list(ui, &request.wanted);
            let entered = self.name_box(ui, &request.wanted);
            if let Wanted::NewFile(suggested) = &request.wanted {
                self.format(ui, suggested);
            }
            if let Some(problem) = &self.problem {
                ui.colored_label(palette(ui).error, problem);
            }
            let action = match request.wanted {
                Wanted::Image => "Open",
                Wanted::NewFile(_) => "Save",
                Wanted::Folder => "Choose",
            };
            widgets::dialog_buttons(ui, action).or((double_clicked || entered).then_some(true))
        };
        match widgets::dialog(ctx, &request.title, 600.0, content).unwrap_or(Some(false)) {
            Some(true) => self.accept(ctx, &request.wanted),
            Some(false) => Answer::Cancelled,
            None => Answer::Pending,
        }
    }

    fn enter(&mut self, ctx: &Context, folder: PathBuf) {
        self.folder = folder.canonicalize().unwrap_or(folder);
        (self.entries, self.problem, self.wants_focus) = (Vec::new(), None, true);
        // A new job, so as not to wait for a slow drive that the user has left.
        self.listing = Job::default();
        let (folder, takes_lists) = (self.folder.clone(), self.takes_lists);
        self.listing.start(ctx, move |_| Ok(read_folder(&folder, takes_lists)));
    }

    fn location(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            for (name, folder) in [("↑ Up", self.folder.parent().map(Path::to_owned)), ("Home", std::env::home_dir())]
            {
                if let (true, Some(folder)) = (ui.add_enabled(folder.is_some(), Button::new(name)).clicked(), folder) {
                    self.enter(ui.ctx(), folder);
                }
            }
            ui.add(Label::new(RichText::new(self.folder.to_string_lossy()).weak()).truncate());
        });
    }

    /// Gives whether a file was double-clicked.
    fn list(&mut self, ui: &mut Ui, wanted: &Wanted) -> bool {
        let height = (ui.ctx().content_rect().height() - 300.0).clamp(120.0, 380.0);
        let filters = self.is_typing && !self.typed.contains(is_separator);
        let entries: Vec<&Entry> = self.entries.iter().filter(|entry| !filters || entry.matches(&self.typed)).collect();
        let mut clicked = None;
        Frame::new().fill(palette(ui).well).corner_radius(RADIUS).inner_margin(4).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.spacing_mut().interact_size.y = ROW_HEIGHT;
            ui.spacing_mut().button_padding.y = 0.0;
            if entries.is_empty() && !self.listing.is_running() {
                let (middle, font) =
                    (ui.cursor().center_top() + vec2(0.0, height / 2.0), TextStyle::Body.resolve(ui.style()));
                ui.painter().text(
                    middle,
                    Align2::CENTER_CENTER,
                    if self.entries.is_empty() { "No images or folders here" } else { "No name here has that in it" },
                    font,
                    palette(ui).faint_text,
                );
            }
            let area = ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
            area.max_height(height).min_scrolled_height(height).show_rows(ui, ROW_HEIGHT, entries.len(), |ui, rows| {
                for entry in &entries[rows] {
                    let name = file_name(&entry.path);
                    let row = Button::selectable(!entry.is_folder && name == self.typed, entry.name())
                        .right_text(egui::Atom::default());
                    let row = row.truncate().min_size(vec2(ui.available_width(), ROW_HEIGHT));
                    let response = ui.add_enabled(entry.is_folder || *wanted != Wanted::Folder, row);
                    if response.clicked() {
                        let twice = response.double_clicked() && name == self.typed;
                        clicked = Some((entry.path.clone(), entry.is_folder, twice));
                    }
                }
            });
        });
        let Some((path, is_folder, twice)) = clicked else { return false };
        if std::mem::take(&mut self.is_typing) && is_folder {
            self.typed = wanted.first_name();
        }
        if is_folder {
            self.enter(ui.ctx(), path);
        } else {
            (self.typed, self.picked) = (file_name(&path), path.file_name().map(PathBuf::from));
            self.wants_focus = true;
        }
        twice
    }

    /// Gives whether Enter was pressed in it.
    fn name_box(&mut self, ui: &mut Ui, wanted: &Wanted) -> bool {
        let hint = match wanted {
            Wanted::Folder => "This folder, or type the name or path of another",
            _ => "Type a name or a path; Tab completes it",
        };
        let choosable = self.entries.iter().filter(|entry| entry.is_folder || *wanted != Wanted::Folder);
        let longer = completion(choosable, &self.typed);
        let edit = TextEdit::singleline(&mut self.typed).hint_text(hint).lock_focus(longer.is_some());
        let mut output = edit.desired_width(f32::INFINITY).margin(vec2(8.0, 6.0)).show(ui);
        output.response.response.clone().accessible_name("Path");
        let mut changed = output.response.changed();
        if let Some(longer) =
            longer.filter(|_| output.response.has_focus() && ui.input(|input| input.key_pressed(Key::Tab)))
        {
            output.state.cursor.set_char_range(Some(CCursorRange::one(CCursor::new(longer.chars().count()))));
            output.state.clone().store(ui.ctx(), output.response.id);
            (self.typed, changed) = (longer, true);
        }
        self.is_typing |= changed;
        let folder = self.folder.join(typed_path(&self.typed));
        if changed && self.typed.ends_with(is_separator) && folder.is_dir() {
            self.typed.clear();
            self.enter(ui.ctx(), folder);
        }
        let entered = output.response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if !ui.is_sizing_pass() && std::mem::take(&mut self.wants_focus) {
            output.response.request_focus();
            let all = CCursorRange::two(CCursor::new(0), CCursor::new(self.typed.chars().count()));
            output.state.cursor.set_char_range(Some(all));
            output.state.store(ui.ctx(), output.response.id);
        }
        entered
    }

    /// The format that the typed name has. Picking another changes its extension.
    fn format(&mut self, ui: &mut Ui, suggested: &Path) {
        let own = Format::of_name(&typed_path(&self.typed)).or(Format::of_name(suggested));
        let named = FORMATS.iter().find(|format| Format::of_name(&suggested.with_extension(format.0)) == own);
        let (before, mut extension) = (named.map_or("", |format| format.0), named.map_or("", |format| format.0));
        widgets::field(ui, "Format", "", |ui| widgets::dropdown(ui, &mut extension, &FORMATS));
        if extension != before {
            let name =
                Some(typed_path(&self.typed)).filter(|name| name.file_name().is_some()).unwrap_or(suggested.into());
            let renamed = if Format::of_name(&name).is_some() {
                name.with_extension(extension)
            } else {
                name.with_added_extension(extension)
            };
            (self.typed, self.is_typing) = (renamed.to_string_lossy().into_owned(), false);
        }
    }

    fn accept(&mut self, ctx: &Context, wanted: &Wanted) -> Answer {
        let picked = self.picked.clone().filter(|name| file_name(name) == self.typed);
        let path = self.folder.join(picked.unwrap_or_else(|| typed_path(&self.typed)));
        self.wants_focus = true;
        if *wanted != Wanted::Folder && path.is_dir() {
            (self.typed, self.is_typing) = (wanted.first_name(), false);
            self.enter(ctx, path);
            return Answer::Pending;
        }
        self.problem = match wanted {
            Wanted::Image if !path.exists() => Some(format!("There is no file “{}”.", path.display())),
            Wanted::Folder if path.is_file() => Some(format!("“{}” is a file, not a folder.", path.display())),
            Wanted::NewFile(_) => {
                let missing = path.parent().filter(|folder| !folder.is_dir());
                missing.map(|folder| format!("There is no folder “{}”.", folder.display()))
            }
            _ => None,
        };
        let path = path.components().collect();
        if self.problem.is_some() { Answer::Pending } else { Answer::Path { path, replace: false } }
    }
}
