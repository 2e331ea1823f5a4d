use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Class;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;

use super::{ACTIVATION, Activation, CREATED};
use crate::Tragus;
use crate::session::Session;

/// VST3 carries MIDI controllers as hidden parameters. nice-plug lists 130 for each of 16 channels,
/// which some hosts take minutes to look through. A tracker needs these, and the first channel's can
/// serve every channel.
const CONTROLLERS: [CtrlNumber; 8] = [16, 17, 18, 19, 48, 49, 50, 51];
const HIDDEN_PARAMETERS: int32 = 130 * 16;

pub(super) struct Adapter {
    inner: Wrapper<Tragus>,
    session: Arc<Session>,
    /// The main input's and the main output's, as the host last set them; 0 until it has.
    arrangements: [AtomicU64; 2],
    tail_samples: AtomicU32,
}

impl Adapter {
    pub fn new() -> Option<Self> {
        CREATED.take();
        let inner = Wrapper::default();
        let session = Some(CREATED.take()).filter(|session| !session.is_null())?;
        // SAFETY: the plugin in `inner` has just set the pointer, and holds the session.
        let session = unsafe {
            Arc::increment_strong_count(session);
            Arc::from_raw(session)
        };
        Some(Self { inner, session, arrangements: Default::default(), tail_samples: 0.into() })
    }

    /// nice-plug's parameters without its hidden ones.
    fn own_parameters(&self) -> int32 {
        // SAFETY: it has no requirements.
        unsafe { self.inner.getParameterCount() - HIDDEN_PARAMETERS }
    }
}

impl Class for Adapter {
    type Interfaces = (
        IComponent,
        IEditController,
        IAudioProcessor,
        IMidiMapping,
        IProcessContextRequirements,
        IUnitInfo,
    );
}

/// Passes methods of an interface on to nice-plug's object.
macro_rules! forward {
    ($interface:ident: $($method:ident($($argument:ident: $type:ty),*) -> $output:ty;)*) => {$(
        unsafe fn $method(&self, $($argument: $type),*) -> $output {
            // SAFETY: the host's promises about the arguments are the ones that the callee needs.
            unsafe { $interface::$method(&self.inner, $($argument),*) }
        }
    )*};
}

impl IAudioProcessorTrait for Adapter {
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        ins: int32,
        outputs: *mut SpeakerArrangement,
        outs: int32,
    ) -> tresult {
        // SAFETY: forwarded as given. Every layout has one bus each way, so once the request is
        // accepted both pointers are known to point at one arrangement.
        unsafe {
            let result = self.inner.setBusArrangements(inputs, ins, outputs, outs);
            if result == kResultOk {
                self.arrangements[0].store(*inputs, Relaxed);
                self.arrangements[1].store(*outputs, Relaxed);
            }
            result
        }
    }

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        index: int32,
        arrangement: *mut SpeakerArrangement,
    ) -> tresult {
        let stored = self
            .arrangements
            .get(direction as usize)
            .filter(|_| index == 0)
            .map(|stored| stored.load(Relaxed));
        // SAFETY: the host gives a place to write to, or null.
        match (stored, unsafe { arrangement.as_mut() }) {
            (Some(stored), Some(arrangement)) => {
                *arrangement = if stored == 0 { SpeakerArr::kStereo } else { stored }
            }
            _ => return kInvalidArgument,
        }
        kResultOk
    }

    /// Hosts ask after activation, when nice-plug knows no tail yet.
    unsafe fn getTailSamples(&self) -> uint32 {
        // SAFETY: it has no requirements.
        match unsafe { self.inner.getTailSamples() } {
            0 => self.tail_samples.load(Relaxed),
            samples => samples,
        }
    }

    /// From 57 channels on, JUCE passes more than its arrangement has, and nice-plug would abort.
    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        let agreed = self.arrangements[1].load(Relaxed).count_ones().max(2) as int32;
        // SAFETY: the host gives null, or data with as many buses, channels and samples as it says.
        unsafe {
            let outputs = data.as_ref().filter(|data| data.numOutputs > 0);
            let wide = outputs.and_then(|data| data.outputs.as_ref());
            let wide = wide.filter(|bus| bus.numChannels > agreed).copied();
            self.session.live.overfed.store(wide.is_some(), Relaxed);
            let Some(wide) = wide else { return self.inner.process(data) };
            let mut narrow = AudioBusBuffers { numChannels: agreed, ..wide };
            let mut data = ProcessData { numOutputs: 1, outputs: &mut narrow, ..*data };
            let (result, channels) =
                (self.inner.process(&mut data), wide.__field0.channelBuffers32);
            for channel in (agreed..wide.numChannels).filter(|_| !channels.is_null()) {
                if let Some(samples) = std::ptr::NonNull::new(*channels.add(channel as usize)) {
                    samples.write_bytes(0, data.numSamples.max(0) as usize);
                }
            }
            result
        }
    }

    forward! { IAudioProcessorTrait:
        canProcessSampleSize(size: int32) -> tresult;
        getLatencySamples() -> uint32;
        setupProcessing(setup: *mut ProcessSetup) -> tresult;
        setProcessing(on: TBool) -> tresult;
    }
}

impl IComponentTrait for Adapter {
    unsafe fn setActive(&self, on: TBool) -> tresult {
        ACTIVATION.set(Activation {
            arrangement: self.arrangements[0].load(Relaxed),
            tail_samples: self.tail_samples.load(Relaxed),
        });
        // SAFETY: it has no requirements.
        let result = unsafe { self.inner.setActive(on) };
        self.tail_samples.store(ACTIVATION.take().tail_samples, Relaxed);
        result
    }

    /// Few hosts tell the user that this has failed.
    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host's promise about `stream` is the one that the callee needs.
        let result = unsafe { IComponentTrait::setState(&self.inner, stream) };
        if result != kResultOk {
            self.session.fail("The saved state is damaged, and none of it was restored.".into());
        }
        result
    }

    forward! { IComponentTrait:
        getControllerClassId(id: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, direction: BusDirection) -> int32;
        getBusInfo(media: MediaType, direction: BusDirection, index: int32, info: *mut BusInfo) -> tresult;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        activateBus(media: MediaType, direction: BusDirection, index: int32, on: TBool) -> tresult;
        getState(stream: *mut IBStream) -> tresult;
    }
}

impl IPluginBaseTrait for Adapter {
    forward! { IPluginBaseTrait:
        initialize(context: *mut FUnknown) -> tresult;
        terminate() -> tresult;
    }
}

impl IEditControllerTrait for Adapter {
    unsafe fn getParameterCount(&self) -> int32 {
        self.own_parameters() + CONTROLLERS.len() as int32
    }

    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        let own = self.own_parameters();
        let inner = match usize::try_from(index.saturating_sub(own))
            .map(|hidden| CONTROLLERS.get(hidden))
        {
            Err(_) => index,
            Ok(Some(&controller)) => own + int32::from(controller),
            Ok(None) => return kInvalidArgument,
        };
        // SAFETY: the host's promise about `info` is the one that the callee needs.
        unsafe { self.inner.getParameterInfo(inner, info) }
    }

    forward! { IEditControllerTrait:
        setComponentState(stream: *mut IBStream) -> tresult;
        setState(stream: *mut IBStream) -> tresult;
        getState(stream: *mut IBStream) -> tresult;
        getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        getParamNormalized(id: ParamID) -> ParamValue;
        setParamNormalized(id: ParamID, value: ParamValue) -> tresult;
        setComponentHandler(handler: *mut IComponentHandler) -> tresult;
        createView(name: FIDString) -> *mut IPlugView;
    }
}

impl IMidiMappingTrait for Adapter {
    unsafe fn getMidiControllerAssignment(
        &self,
        bus: int32,
        _: int16,
        controller: CtrlNumber,
        id: *mut ParamID,
    ) -> tresult {
        if !CONTROLLERS.contains(&controller) {
            return kResultFalse;
        }
        // SAFETY: the host's promise about `id` is the one that the callee needs.
        unsafe { self.inner.getMidiControllerAssignment(bus, 0, controller, id) }
    }
}

impl IProcessContextRequirementsTrait for Adapter {
    forward! { IProcessContextRequirementsTrait:
        getProcessContextRequirements() -> uint32;
    }
}

impl IUnitInfoTrait for Adapter {
    forward! { IUnitInfoTrait:
        getUnitCount() -> int32;
        getUnitInfo(index: int32, info: *mut UnitInfo) -> tresult;
        getProgramListCount() -> int32;
        getProgramListInfo(index: int32, info: *mut ProgramListInfo) -> tresult;
        getProgramName(list: ProgramListID, index: int32, name: *mut String128) -> tresult;
        getProgramInfo(list: ProgramListID, index: int32, attribute: Vst::CString, value: *mut String128) -> tresult;
        hasProgramPitchNames(list: ProgramListID, index: int32) -> tresult;
        getProgramPitchName(list: ProgramListID, index: int32, pitch: int16, name: *mut String128) -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(id: UnitID) -> tresult;
        getUnitByBus(media: MediaType, direction: BusDirection, bus: int32, channel: int32, id: *mut UnitID) -> tresult;
        setUnitProgramData(list: int32, index: int32, data: *mut IBStream) -> tresult;
    }
}
