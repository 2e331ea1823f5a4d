#![allow(unsafe_code, reason = "this is the plugin's boundary")]

use std::collections::HashSet;

use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use tragus_tests::clap::Plugin;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, ImageFormat, WindowClass};

use tragus_tests::eventually;

#[test]
#[ignore = "needs an X display with OpenGL"]
fn the_real_window_opens_follows_the_parameters_resizes_closes_and_reopens() {
    let (x, screen) = x11rb::connect(None).unwrap();
    let parent = x.generate_id().unwrap();
    x.create_window(
        0,
        parent,
        x.setup().roots[screen].root,
        0,
        0,
        1250,
        800,
        0,
        WindowClass::INPUT_OUTPUT,
        0,
        &CreateWindowAux::new().background_pixel(0).override_redirect(1),
    )
    .unwrap();
    x.map_window(parent).unwrap().check().unwrap();
    let picture = || {
        x.get_image(ImageFormat::Z_PIXMAP, parent, 0, 0, 1250, 800, !0)
            .unwrap()
            .reply()
            .unwrap()
            .data
    };
    let is_drawn = |picture: &[u8]| picture.chunks(4).collect::<HashSet<_>>().len() > 200;

    let mut plugin = Plugin::with(2, &[("OSC Port", "9123")]);
    let gui = plugin.extension::<PluginGui>();
    for yaw in [40, -70] {
        gui.create(
            &plugin.instance.plugin_handle(),
            GuiConfiguration { api_type: GuiApiType::X11, is_floating: false },
        )
        .unwrap();
        // SAFETY: the parent outlives the editor.
        unsafe {
            gui.set_parent(&plugin.instance.plugin_handle(), Window::from_x11_handle(parent.into()))
        }
        .unwrap();
        gui.show(&plugin.instance.plugin_handle()).unwrap();
        let until = |plugin: &mut Plugin, what: &str, seen: &dyn Fn(&[u8]) -> bool| {
            eventually(what, || {
                plugin.instance.call_on_main_thread_callback();
                seen(&picture())
            });
            picture()
        };
        let before = until(&mut plugin, "drawn", &is_drawn);
        plugin.set("Head Yaw", yaw);
        until(&mut plugin, "turned", &|now| now != before);
        gui.set_size(&plugin.instance.plugin_handle(), GuiSize { width: 1250, height: 800 })
            .unwrap();
        until(&mut plugin, "resized", &|now| now[4 * (1250 * 780 + 1200)..][..3] != [0; 3]);
        gui.destroy(&plugin.instance.plugin_handle());
        until(&mut plugin, "closed", &|now| !is_drawn(now));
    }
    assert_eq!(plugin.text("OSC Port"), "9123");
}
