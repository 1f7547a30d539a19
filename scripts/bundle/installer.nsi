; The Windows installer: for one user, with no administrator rights.
; packing.py writes the file that BUILD names, with the definitions and lists that belong to one build.

Unicode true
; NSIS for Windows comes with 32-bit stubs only. They install the same files.
!if /FileExists "${NSISDIR}\Stubs\lzma_solid-amd64-unicode"
  Target amd64-unicode
!endif
SetCompressor /SOLID lzma
RequestExecutionLevel user
ManifestDPIAware true

!include "${BUILD}"
!include LogicLib.nsh
!include MUI2.nsh

!define PROGRAM "$INSTDIR\quantizer.exe"
!define CLASSES "Software\Classes"
!define APPLICATION "${CLASSES}\Applications\quantizer.exe"
!define LISTING "Software\Microsoft\Windows\CurrentVersion\Uninstall\Quantizer"

Name "Quantizer"
OutFile "${TARGET}"
InstallDir "$LOCALAPPDATA\Programs\Quantizer"
InstallDirRegKey HKCU "${LISTING}" InstallLocation
BrandingText "Quantizer ${VERSION}"

VIProductVersion "${VERSION_NUMBERS}"
VIAddVersionKey ProductName "Quantizer"
VIAddVersionKey ProductVersion "${VERSION}"
VIAddVersionKey FileDescription "Quantizer Setup"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright "MIT license"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "${PROGRAM}"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "Quantizer will be removed. Your pictures, projects, preferences and kept work stay."
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!macro Fail MESSAGE
  SetErrorLevel 2
  Abort "${MESSAGE}"
!macroend

; A program that is running cannot be opened for writing. Going on would leave half of it.
!macro WaitUntilClosed FILE
  ${DoWhile} ${FileExists} "${FILE}"
    ClearErrors
    FileOpen $1 "${FILE}" a
    ${IfNot} ${Errors}
      FileClose $1
      ${Break}
    ${EndIf}
    ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION \
        "Quantizer is running. Close it, then choose Retry." /SD IDCANCEL IDRETRY`
      !insertmacro Fail "Quantizer is running. Nothing was changed."
    ${EndIf}
  ${Loop}
!macroend

!macro WaitForPrograms FOLDER
  !insertmacro WaitUntilClosed "${FOLDER}\quantizer.exe"
  !insertmacro WaitUntilClosed "${FOLDER}\quantizer-cli.exe"
!macroend

!macro AddType ID DESCRIPTION
  WriteRegStr HKCU "${CLASSES}\${ID}" "" "${DESCRIPTION}"
  WriteRegStr HKCU "${CLASSES}\${ID}\DefaultIcon" "" '"${PROGRAM}",0'
  WriteRegStr HKCU "${CLASSES}\${ID}\shell\open\command" "" '"${PROGRAM}" "%1"'
!macroend

; This lists Quantizer under "Open with", and leaves the usual program as it is.
!macro OfferFor SUFFIX
  WriteRegStr HKCU "${CLASSES}\${SUFFIX}\OpenWithProgids" Quantizer.Picture ""
  WriteRegStr HKCU "${APPLICATION}\SupportedTypes" "${SUFFIX}" ""
!macroend

!macro WithdrawFrom SUFFIX
  DeleteRegValue HKCU "${CLASSES}\${SUFFIX}\OpenWithProgids" Quantizer.Picture
  DeleteRegKey /ifempty HKCU "${CLASSES}\${SUFFIX}\OpenWithProgids"
  DeleteRegKey /ifempty HKCU "${CLASSES}\${SUFFIX}"
!macroend

!macro TellExplorer
  !define /redef SHCNE_ASSOCCHANGED 0x08000000
  System::Call "shell32::SHChangeNotify(i ${SHCNE_ASSOCCHANGED}, i 0, p 0, p 0)"
!macroend

Section
  ; Before the old version goes, so that a folder which cannot be written costs nothing.
  ClearErrors
  CreateDirectory "$INSTDIR"
  GetTempFileName $1 "$INSTDIR"
  ${If} ${Errors}
    !insertmacro Fail "You may not write to $INSTDIR. Choose another folder."
  ${EndIf}
  Delete $1
  !insertmacro WaitForPrograms "$INSTDIR"

  ; Only the old uninstaller knows the old version's files. _?= makes it run in place, so that we can wait for it.
  ReadRegStr $0 HKCU "${LISTING}" InstallLocation
  ${If} $0 != ""
  ${AndIf} ${FileExists} "$0\uninstall.exe"
    !insertmacro WaitForPrograms "$0"
    ExecWait '"$0\uninstall.exe" /S _?=$0'
    Delete "$0\uninstall.exe"
    RMDir "$0"
  ${EndIf}

  ; A file that was skipped would make a broken program look installed.
  AllowSkipFiles off
  SetOutPath "$INSTDIR"
  File /r "${SOURCE}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  CreateShortcut "$SMPROGRAMS\Quantizer.lnk" "${PROGRAM}"

  WriteRegStr HKCU "${APPLICATION}" FriendlyAppName "Quantizer"
  WriteRegStr HKCU "${APPLICATION}\shell\open\command" "" '"${PROGRAM}" "%1"'
  !insertmacro AddType Quantizer.Picture "Picture"
  !insertmacro AddType Quantizer.Project "Quantizer project"
  !insertmacro EachPictureSuffix OfferFor
  WriteRegStr HKCU "${CLASSES}\${PROJECT_SUFFIX}" "" Quantizer.Project

  WriteRegStr HKCU "${LISTING}" DisplayName "Quantizer"
  WriteRegStr HKCU "${LISTING}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${LISTING}" DisplayIcon "${PROGRAM}"
  WriteRegStr HKCU "${LISTING}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${LISTING}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${LISTING}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${LISTING}" EstimatedSize ${KILOBYTES}
  WriteRegDWORD HKCU "${LISTING}" NoModify 1
  WriteRegDWORD HKCU "${LISTING}" NoRepair 1
  !insertmacro TellExplorer
SectionEnd

Section Uninstall
  !insertmacro WaitForPrograms "$INSTDIR"

  ; By name, because the user may have put files of their own here.
  !insertmacro RemoveFiles
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\Quantizer.lnk"

  !insertmacro EachPictureSuffix WithdrawFrom
  ReadRegStr $0 HKCU "${CLASSES}\${PROJECT_SUFFIX}" ""
  ${If} $0 == Quantizer.Project
    DeleteRegValue HKCU "${CLASSES}\${PROJECT_SUFFIX}" ""
    DeleteRegKey /ifempty HKCU "${CLASSES}\${PROJECT_SUFFIX}"
  ${EndIf}
  DeleteRegKey HKCU "${CLASSES}\Quantizer.Picture"
  DeleteRegKey HKCU "${CLASSES}\Quantizer.Project"
  DeleteRegKey HKCU "${APPLICATION}"
  DeleteRegKey HKCU "${LISTING}"
  !insertmacro TellExplorer
SectionEnd
