"""Write a signal in each format: through another library where one writes it, else to the format's layout.

Signals are leads x samples in mV, in steps of 0.5 µV as in the PTB database.
"""

import struct
import zlib

import numpy as np

FS_HZ = 1000
PER_MV = 2000


def digital(signals_mv):
    return np.where(np.isnan(signals_mv), -32768, np.round(np.nan_to_num(signals_mv) * PER_MV)).astype("<i2")


def write_wfdb(stem, signals_mv, leads, comments=()):
    lines = [f"{stem.name} {len(leads)} {FS_HZ} {signals_mv.shape[1]}"]
    lines += [f"{stem.name}.dat 16 {PER_MV} 16 0 0 0 0 {lead}" for lead in leads]
    stem.with_suffix(".dat").write_bytes(digital(signals_mv).T.tobytes())
    stem.with_suffix(".hea").write_text("\n".join([*lines, *comments]) + "\n")
    return stem.with_suffix(".hea")


def write_edf(path, signals_mv, leads, annotations=None, rates=None):
    import edfio

    file, signal = (edfio.Bdf, edfio.BdfSignal) if path.suffix == ".bdf" else (edfio.Edf, edfio.EdfSignal)
    ranges = {"physical_range": (-15000, 15000), "digital_range": (-30000, 30000), "physical_dimension": "uV"}
    signals = [
        signal(values * 1000, rate, label=f"ECG {lead}", **ranges)
        for values, lead, rate in zip(signals_mv, leads, rates or [FS_HZ] * len(leads), strict=True)
    ]
    notes = annotations and [edfio.EdfAnnotation(*note) for note in annotations]
    file(signals, annotations=notes).write(path)
    return path


def write_mat(path, signals_mv, leads, compressed=True):
    from scipy.io import savemat

    ecg = {"Fs": FS_HZ, "labels": np.array(leads, object), "units": "uV", "data": signals_mv * 1000}
    savemat(path, {"ecg": ecg}, do_compression=compressed)
    return path


def write_mat73(path, signals_mv, leads):
    """As MATLAB does: transposed arrays, text as UTF-16 numbers, and cells as references."""
    import h5py

    def add(group, name, values, kind, **options):
        dataset = group.create_dataset(name, data=values, **options)
        dataset.attrs["MATLAB_class"] = np.bytes_(kind)
        return dataset

    def text(group, name, words):
        return add(group, name, np.array([[ord(letter)] for letter in words], np.uint16), "char")

    with h5py.File(path, "w", userblock_size=512) as file:
        struct_, refs = file.create_group("rec"), file.create_group("#refs#")
        add(struct_, "signal", signals_mv, "double", compression="gzip")
        add(struct_, "sampling_rate", [[float(FS_HZ)]], "double")
        text(struct_, "unit", "mV")
        cells = [[text(refs, f"c{k}", lead).ref] for k, lead in enumerate(leads)]
        add(struct_, "lead_names", cells, "cell", dtype=h5py.ref_dtype)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    return path


def write_npz(path, signals_mv, leads):
    np.savez_compressed(path, signals_mv=signals_mv, fs_hz=FS_HZ, leads=list(leads))
    return path


def write_csv(path, signals_mv, leads):
    rows = np.column_stack([np.arange(signals_mv.shape[1]) / FS_HZ, signals_mv.T])
    header = ",".join(["time_s", *(f"{lead} (mV)" for lead in leads)])
    np.savetxt(path, rows, "%.4f", ",", header=header, comments="")
    return path


def write_xlsx(path, signals_mv, leads):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["Exported for the study"])
    sheet = book.create_sheet("ECG")
    for row in (["Resting ECG"], [], ["Time", *leads], ["ms", *["mV"] * len(leads)]):
        sheet.append(row)
    for sample, row in enumerate(signals_mv.T.tolist()):
        sheet.append([sample, *row])
    book.save(path)
    return path


def labchart_block(signals_mv, leads, comments=None):
    head = [
        "Interval=\t0.001 s",
        "ExcelDateTime=\t4.3e+004\t21/09/2017 10:00:00.123",
        "TimeFormat=\tStartOfBlock",
        "DateFormat=\t",
        "\t".join(["ChannelTitle=", *leads, "Finger"]),
        "\t".join(["Range=", *["10.000 mV"] * len(leads), "10.000 V"]),
        "\t".join(["UnitName=", *["*"] * len(leads), "mmHg"]),
    ]
    rows = [
        "\t".join([f"{k / FS_HZ:g}", *(f"{value:.4f}" for value in row), "93.1"])
        + (comments or {}).get(k, "")
        for k, row in enumerate(signals_mv.T)
    ]
    return "\r\n".join([*head, *rows, ""])


def write_labchart(path, signals_mv, leads):
    path.write_bytes(labchart_block(signals_mv, leads).encode())
    return path


def write_ishne(path, signals_mv, leads, promised=None):
    order = ["X", "Y", "Z", "I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"]
    head, unused = bytearray(522), [-9] * (12 - len(leads))
    struct.pack_into("<8sH4i", head, 0, b"ISHNE1.0", 0, 10, promised or signals_mv.shape[1], 522, 532)
    struct.pack_into("<h2x6h", head, 128, 2, 24, 12, 1950, 1, 6, 2010)
    struct.pack_into("<13h", head, 156, len(leads), *(order.index(lead) + 2 for lead in leads), *unused)
    struct.pack_into("<12h", head, 206, *[10**6 // PER_MV] * len(leads), *unused)
    struct.pack_into("<h", head, 272, FS_HZ)
    path.write_bytes(head + b"a comment." + digital(signals_mv).T.tobytes())
    return path


def write_biopac(path, signals_mv, leads, compressed=False):
    """AcqKnowledge 3.8, in bioread's own descriptions of its headers."""
    import ctypes

    from bioread import headers

    def packed(header, size=None, **values):
        fields = [(name, kind) for name, kind, since in header._versioned_fields if since <= 41]
        layout = type("Layout", (ctypes.LittleEndianStructure,), {"_pack_": 1, "_fields_": fields})
        return bytes(layout(**values, **{size: ctypes.sizeof(layout)} if size else {}))

    values = digital(signals_mv) + 100
    graph = {"lVersion": 41, "nChannels": len(leads), "dSampleTime": 1000 / FS_HZ, "bCompressed": compressed}
    content = packed(headers.GraphHeaderPre4, "lExtItemHeaderLen", **graph)
    for number, lead in enumerate(leads):
        names = {"szCommentText": f"ECG {lead}".encode(), "szUnitsText": b"mV", "nChanOrder": number}
        scale = {"dAmplScale": 1 / PER_MV, "dAmplOffset": -100 / PER_MV, "nVarSampleDivider": 1}
        content += packed(
            headers.ChannelHeaderPre4, "lChanHeaderLen", lBufLength=values.shape[1], **names, **scale
        )
    content += struct.pack("<2h", 4, 0) + struct.pack("<2h", 2, 2) * len(leads)
    text = b"Inflation\0"
    marks = struct.pack("<2i", 12 + len(text), 1) + struct.pack("<i4h", 1500, 0, 0, 0, len(text) - 1) + text
    marks += struct.pack("<4Bhi", 0x44, 0x33, 0x22, 0x11, 0, 0)  # an empty journal
    if not compressed:
        path.write_bytes(content + values.T.tobytes() + marks + bytes(100))
        return path
    content += marks + packed(headers.MainCompressionHeaderPre4)
    for lead in values:
        data = zlib.compress(lead.tobytes())
        content += packed(headers.ChannelCompressionHeader, lCompressedLen=len(data)) + data
    path.write_bytes(content)
    return path


def write_dicom(path, signals_mv, leads):
    from pydicom import Dataset, uid

    def item(**values):
        made = Dataset()
        made.update(values)
        return made

    channels = [
        item(
            ChannelSourceSequence=[item(CodeValue="local", CodeMeaning=f"Lead {lead}")],
            ChannelSensitivity="0.25",
            ChannelSensitivityCorrectionFactor="2",
            ChannelBaseline="-50",
            ChannelSensitivityUnitsSequence=[item(CodeValue="uV")],
        )
        for lead in leads
    ]
    group = item(
        NumberOfWaveformChannels=len(leads),
        NumberOfWaveformSamples=signals_mv.shape[1],
        SamplingFrequency=FS_HZ,
        ChannelDefinitionSequence=channels,
        WaveformBitsAllocated=16,
        WaveformSampleInterpretation="SS",
    )
    group.add_new("WaveformPaddingValue", "OW", b"\x00\x80")
    group.add_new("WaveformData", "OW", digital(signals_mv + 0.05).T.tobytes())
    note = item(
        UnformattedTextValue="Balloon up", ReferencedSamplePositions=1501, ReferencedWaveformChannels=[1, 0]
    )
    identity = {"SOPClassUID": uid.GeneralECGWaveformStorage, "SOPInstanceUID": "1.2.3", "PatientAge": "061Y"}
    dataset = item(WaveformSequence=[group], WaveformAnnotationSequence=[note], **identity)
    dataset.save_as(path, implicit_vr=True, enforce_file_format=True)
    return path


def aecg_set(signals_mv, leads, start_s=0):
    times = f'<head value="{start_s}" unit="s"/><increment value="1" unit="ms"/>'
    sequences = [f'<code code="TIME_RELATIVE"/><value>{times}</value>']
    sequences += [
        f'<code code="MDC_ECG_LEAD_{lead.upper()}"/><value><origin value="-0.05" unit="mV"/>'
        f'<scale value="0.5" unit="uV"/><digits>{" ".join(map(str, values))}</digits></value>'
        for lead, values in zip(leads, digital(signals_mv + 0.05), strict=True)
    ]
    inner = "".join(f"<component><sequence>{sequence}</sequence></component>" for sequence in sequences)
    return f"<component><sequenceSet>{inner}</sequenceSet></component>"


def aecg_document(sets):
    return (
        f'<AnnotatedECG xmlns="urn:hl7-org:v3"><component><series>{sets}</series></component></AnnotatedECG>'
    )


def write_aecg(path, signals_mv, leads):
    path.write_text(aecg_document(aecg_set(signals_mv, leads)))
    return path


WRITERS = {
    "a.hea": lambda path, *signal: write_wfdb(path.with_suffix(""), *signal),
    "a.edf": write_edf,
    "a.bdf": write_edf,
    "a.mat": write_mat,
    "plain.mat": lambda *given: write_mat(*given, compressed=False),
    "v73.mat": write_mat73,
    "a.npz": write_npz,
    "a.csv": write_csv,
    "a.xlsx": write_xlsx,
    "labchart.txt": write_labchart,
    "a.ecg": write_ishne,
    "a.acq": write_biopac,
    "packed.acq": lambda *given: write_biopac(*given, compressed=True),
    "a.dcm": write_dicom,
    "a.xml": write_aecg,
}
