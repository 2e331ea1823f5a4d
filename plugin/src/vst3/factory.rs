//! The module's entry points, and a factory of one class.

use std::ffi::c_void;
use std::ptr::null_mut;

use nice_plug::wrapper::vst3::PluginInfo;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};

use super::adapter::Adapter;
use crate::Tragus;

struct Factory(PluginInfo);

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

/// Defines methods that write a description of the factory, or of its class 0, for the host.
macro_rules! describe {
    ($method:ident($($index:ident)?) -> $type:ty = $make:ident) => {
        unsafe fn $method(&self, $($index: int32,)? place: *mut $type) -> tresult {
            if place.is_null() $(|| $index != 0)? {
                return kInvalidArgument;
            }
            // SAFETY: the host gives a place for one of these.
            unsafe { place.write(self.0.$make()) };
            kResultOk
        }
    };
}

impl IPluginFactoryTrait for Factory {
    describe!(getFactoryInfo() -> PFactoryInfo = create_factory_info);
    describe!(getClassInfo(index) -> PClassInfo = create_class_info);

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        object: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: a class id is 16 bytes, or null.
        if unsafe { class.cast::<[u8; 16]>().as_ref() } != Some(self.0.cid)
            || interface.is_null()
            || object.is_null()
        {
            return kInvalidArgument;
        }
        let Some(instance) =
            Adapter::new().and_then(|adapter| ComWrapper::new(adapter).to_com_ptr::<FUnknown>())
        else {
            return kNoInterface;
        };
        // SAFETY: the instance is alive, and the query takes a reference of its own for the host.
        unsafe {
            ((*(*instance.as_ptr()).vtbl).queryInterface)(
                instance.as_ptr(),
                interface.cast(),
                object,
            )
        }
    }
}

impl IPluginFactory2Trait for Factory {
    describe!(getClassInfo2(index) -> PClassInfo2 = create_class_info_2);
}

impl IPluginFactory3Trait for Factory {
    describe!(getClassInfoUnicode(index) -> PClassInfoW = create_class_info_unicode);

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}

#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    ComWrapper::new(Factory(PluginInfo::for_plugin::<Tragus>()))
        .to_com_ptr()
        .map_or(null_mut(), ComPtr::into_raw)
}

/// Each system has its own names for loading and unloading a module.
macro_rules! module_hooks {
    ($system:meta, $enter:ident($($handle:ty)?), $exit:ident) => {
        #[cfg($system)]
        #[unsafe(no_mangle)]
        extern "system" fn $enter($(_: $handle)?) -> bool {
            nice_plug::wrapper::setup_logger::<Tragus>();
            true
        }

        #[cfg($system)]
        #[unsafe(no_mangle)]
        extern "system" fn $exit() -> bool {
            true
        }
    };
}

module_hooks!(all(unix, not(target_os = "macos")), ModuleEntry(*mut c_void), ModuleExit);
module_hooks!(target_os = "macos", bundleEntry(*mut c_void), bundleExit);
module_hooks!(windows, InitDll(), ExitDll);
