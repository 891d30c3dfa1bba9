"""Small invented files, one in each family's layout, around the same two spectra."""

import io
import zipfile

import pytest
import xlsxwriter

from colorimetry.formats import read
from colorimetry.messages import Refusal

NM = list(range(400, 701, 10))
RED = [round(4.25 + 2.5 * step, 2) for step in range(31)]
BLUE = [round(61.5 - 1.75 * step, 2) for step in range(31)]


def fractions(percentages):
    return [round(value / 100, 6) for value in percentages]


def lines(template, *columns):
    return "".join(template.format(*row) + "\n" for row in zip(*columns, strict=True))


def joined(values, separator, template="{}"):
    return separator.join(template.format(value) for value in values)


def parse(text, **options):
    return read(text.encode() if isinstance(text, str) else text, **options)


def refusal(text, **options):
    with pytest.raises(Refusal) as caught:
        parse(text, **options)
    return caught.value.message


def note_codes(parsed):
    return [note.code for note in parsed.notes]


def xlsx(sheets, number_format=None, hidden=()):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"strings_to_formulas": False, "in_memory": True}) as book:
        style = book.add_format({"num_format": number_format}) if number_format else None
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in rows.items() if isinstance(rows, dict) else enumerate(rows):
                sheet.write_row(index, 0, row, style)
            if name in hidden:
                sheet.hide()
    return stream.getvalue()


def archive(parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in parts.items():
            packed.writestr(name, content)
    return stream.getvalue()


def ods(rows_xml):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    return archive(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Data">{rows_xml}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )


COLUMNS = "Wavelength, nm;Red;Blue\n" + lines("{};{:.2f};{:.2f}", NM, RED, BLUE)
ROWS = f"Name;{joined(NM, ';')}\nRed;{joined(RED, ';')}\nBlue;{joined(BLUE, ';')}\n"
LAB = "Sample;L*;a*;b*\nRed;45.1;52.3;30.4\nBlue;40.2;-3.5;-41.6\n"
LAMP_NM = list(range(380, 781, 5))
LAMP = [round(0.5 + 0.125 * step, 3) for step in range(81)]
_TAB_PAIRS = lines("{:.2f}\t{:.2f}", NM, RED)

# Format → a file whose first reading is RED, or LAMP for a light meter.
FILES = {
    "table": COLUMNS,
    "xtf": "[FILE INFO]\nANGLES=1\n[STANDARD]\nSTD=Red` `0`0`\nMEAS=0`0`\n"
    f"REFL=0`{joined(RED, '`')}`\n",
    "own_table": "Длина волны, нм;Red\n;коэффициент отражения, доли единицы\n"
    + lines("{};{}", NM, fractions(RED)),
    "cgats": 'CGATS.17\nCREATED "2024-03-05T10:20:00"\nMEASUREMENT_GEOMETRY "d/8 SCI"\n'
    f"BEGIN_DATA_FORMAT\nSAMPLE_ID SAMPLE_NAME {joined(NM, ' ', 'SPECTRAL_NM{}')}\n"
    f'END_DATA_FORMAT\nNUMBER_OF_SETS 2\nBEGIN_DATA\n1 "Red" {joined(fractions(RED), " ")}\n'
    f'2 "Blue" {joined(fractions(BLUE), " ")}\nEND_DATA\n',
    "cxf": '<CxF xmlns="http://colorexchangeformat.com/CxF3-core"><Resources><ObjectCollection>\n'
    '<Object Name="Red"><ColorValues><ReflectanceSpectrum StartWL="400" ColorSpecification="s">'
    f"{joined(fractions(RED), ' ')}</ReflectanceSpectrum></ColorValues></Object>\n"
    '</ObjectCollection><ColorSpecificationCollection><ColorSpecification Id="s">\n'
    "<MeasurementSpec><GeometryChoice><SphereGeometry>Specular_Excluded</SphereGeometry>"
    '</GeometryChoice><WavelengthRange StartWL="380" Increment="10"/></MeasurementSpec>\n'
    "</ColorSpecification></ColorSpecificationCollection></Resources></CxF>\n",
    "qtx": "[STANDARD_DATA 0]\nSTD_NAME=Red\nSTD_DATETIME=1709634000,\nSTD_REFLPOINTS=31,\n"
    "STD_REFLINTERVAL=10,\nSTD_REFLLOW=400,\nSTD_VIEWING=SAV SCE d/8\n"
    f"STD_R={joined(RED, ',')},[BATCH_DATA]\nSTD_NAME=Red\nBAT_NAME=Blue\nBAT_REFLPOINTS=31\n"
    f"BAT_REFLINTERVAL=10\nBAT_REFLLOW=400\nBAT_R={joined(BLUE, ', ')}\n",
    "mif": "[FILE INFO]\nANGLE=InEx\n[STANDARD]\nNAME=Red\n[MEASUREMENT]\nINST=SP62\n"
    f"ANGL=In {joined(RED, ' ', '{:.4e}')}\nANGL=Ex {joined(BLUE, ' ', '{:.4e}')}\n",
    "konica_minolta": f"No.,Data Name,L*(D65),a*(D65),b*(D65),Target Name,{joined(NM, ',', '{}nm')}"
    f",Geometry,Specular Component\n1,Red,70.1,20.2,30.3,SCI,{joined(RED, ',')},di:8.de:8,SCI+SCE\n"
    f"1,Red,60.1,-9.2,-25.3,SCE,{joined(BLUE, ',')},di:8.de:8,SCI+SCE\n",
    "nix": "sep=;\nIndex;Original Color Name;User Color Name;Nix Device;Illuminant;Observer;"
    f'L;a;b;L;c;h;{joined(NM, ";", "R{} nm")}\n1;"-";"Red";Nix Spectro 2;D50;2;'
    f"7.01e+1;2.02e+1;3.03e+1;7.01e+1;3.6e+1;5.6e+1;{joined(fractions(RED), ';', '{:.5e}')}\n",
    "shimadzu": '"Red"\n"Wavelength nm."\t"R%"\n' + _TAB_PAIRS.replace(".", ","),
    "perkinelmer": "PE UV SUBTECH SPECTRUM ASCII PEDS 4.00\n -1\nRed\n24/03/05\n10:20:00.00\n"
    "24/03/05\n10:20:00.00\nAnalyst\n\n400.0\n1\nLambda 950\n860.8 319.2\n#HDR\n-1\n#GR\nnm\n%T\n"
    f"1.0\n0.0\n400\n10\n31\n8\n79.25\n4.25\n#DATA\n{_TAB_PAIRS}",
    "agilent": "Red,,Blue,,\nWavelength (nm),%T,Wavelength (nm),%R,\n"
    + lines("{},{},{},{},", NM[:10:-1], RED[:10:-1], NM[:10:-1], BLUE[:10:-1])
    + lines("{},{},,,", NM[10::-1], RED[10::-1])
    + "\nRed,\nRed\nCollection Time: 3/5/2024 10:20:00 AM\nInstrument     Cary 60\n",
    "jasco": "TITLE\tRed\nDATE\t24/03/05\nTIME\t10:20:00\nXUNITS\tNANOMETERS\n"
    f"YUNITS\tTRANSMITTANCE\nNPOINTS\t31\nXYDATA\n{_TAB_PAIRS}\n##### Extended Information\n"
    "[Comments]\n500\t12\n",
    "thermo": "Scan,one.csv\nMode,%T\nLower,400\nUpper,700\nLength,31\n,,\nwavelength(nm) , %T\n"
    + lines("{},{}", NM, RED),
    "ocean_optics": "Fichero de datos\n++++++++++++\nUsuario: lab\n>>>>>Comienzo<<<<<\n"
    f"{_TAB_PAIRS}>>>>>Fin<<<<<\n",
    "spectral_evolution": "Comment: \nFile Name: C:\\scans\\Red.sed\nInstrument: PSR 9\n"
    "Date: 03/04/2024,03/05/2024\nTime: 10:19:00.00,10:20:00.00\nUnits: W/m^2/sr/nm\nChannels: 31\n"
    "Data:\nWvl\tRad. (Ref.)\tRad. (Target)\tReflect. %\n"
    + lines(" {}\t {}E-003\t {}E-003\t {}", NM, BLUE, BLUE[::-1], RED),
    "svc": "/*** Spectra Vista SIG Data ***/\nname= Red.sig\ninstrument= HR 9\ntemp= 38.1, -5.0\n"
    "units= Radiance, Radiance\ntime= 3/5/2024 10:19:00 AM, 3/5/2024 10:20:00 AM\ndata= \n"
    + lines("{}  {}  {}  {}", NM, BLUE, BLUE[::-1], RED),
    "avantes": "\nIntegration time [ms]: 6\nWave ;Dark ;Ref ;Sample ;Reflectance\n"
    "[nm] ;[counts] ;[counts] ;[counts] ;[%]\n\n" + lines(" {};  3.5; 900.5; 450.5;{}", NM, RED),
    "jcamp": "##TITLE= Red\n##JCAMP-DX= 4.24 $$ invented\n##X_UNITS= NANOMETERS\n"
    "##Y UNITS= REFLECTANCE\n##YFACTOR= 0.0001\n##FIRSTX= 400\n##LASTX= 700\n##NPOINTS= 31\n"
    "##XYDATA= (X++(Y..Y))\n400D25K50S0\n500B925K50T0\n700G925\n##END=\n",
    "lbnl": "{ Units, Wavelength Units } SI Microns\n{ Thickness } 4\n{ Product Name: Red }\n"
    + lines("{:.3f}   {}   {}   0.08", [nm / 1000 for nm in NM], fractions(RED), fractions(BLUE)),
    "tm27": '<IESTM2714 xmlns="http://www.ies.org/iestm2714"><Header><Description>Lamp'
    "</Description></Header><SpectralDistribution><SpectralQuantity>power</SpectralQuantity>\n"
    + lines('<SpectralData wavelength="{}">{}</SpectralData>', LAMP_NM, LAMP)
    + "</SpectralDistribution></IESTM2714>\n",
    "sekonic": "Date Saved,25/03/2024 3:20:00 p.m.\nTitle,Lamp\n\nTcp [K],2900\n⊿uv,0.001\n"
    "CRI Ra,91.5\n\n"
    + lines("Spectral Data {}[nm],{}", LAMP_NM[::4], [1.0] * 21)
    + "\n"
    + lines("Spectral Data {}[nm],{}", LAMP_NM, LAMP)
    + "\nTM-30,x,y\nbin1,0.9,0.2\n",
    "uprtek": "Model Name\tMK350S\nSerial Number\tA1\nTime\t2024/03/05_10:20:00\nLUX\t500.5\n"
    "CCT\t2900.0\nDuv\t0.001\nCRI\t91.5\nPFD(380~780nm)\t7.5\n" + lines("{}nm\t{}", LAMP_NM, LAMP),
    "hopoocolor": "HP350,1,46,380,780,0,0\n\0\0\0Date,20240305\n\0\0Time,102000\n"
    "57,CCT(K),99999.0\n60,duv,0.0\n34,Ra,-99.0\n375,Transmittance(%),100.0\n"
    + lines("\0\0{}(mW/m2/nm),{}", LAMP_NM, LAMP),
}
