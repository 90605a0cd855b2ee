Attribute VB_Name = "UnitlinkButtonCalls"
' Carries buttons to Python. "unitlink upgrade" replaces this module.
Option Explicit

Public Sub UnitlinkPress(ByVal action As String)
    Dim sheetName As String, codes As String, i As Long, calculationMode As Long
    If ActiveWorkbook Is Nothing Then
        MsgBox "Open a workbook first.", vbExclamation, "unitlink"
        Exit Sub
    End If
#If Mac Then
    ' Excel stays usable during a run, and two runs would write over each other.
    If InStr(CStr(Application.StatusBar), "unitlink:") = 1 Or CStr(Application.StatusBar) = "Running..." Then
        If MsgBox("A run has not finished. Start another anyway?", vbYesNo + vbDefaultButton2, "unitlink") = vbNo Then Exit Sub
    End If
#End If
    ' As numbers, a name with quotes or accents passes through the shell unharmed.
    sheetName = ActiveSheet.Name
    For i = 1 To Len(sheetName)
        codes = codes & CStr((CLng(AscW(Mid$(sheetName, i, 1))) + 65536) Mod 65536) & ","
    Next i
    Application.StatusBar = "unitlink: starting Python"
    calculationMode = Application.Calculation
    On Error GoTo failed
    RunPython "from xl.excel.macros import from_vba; from_vba('" & action & "', [" & codes & "])"
#If Mac Then
    ' Python is still running, and gives the status bar back itself.
#Else
    ' In case Python was killed before it could put these back.
    Application.StatusBar = False
    Application.ScreenUpdating = True
    If Application.Calculation <> calculationMode Then Application.Calculation = calculationMode
#End If
    Exit Sub
failed:
    Application.StatusBar = False
    MsgBox "Python did not start. In a terminal, type: unitlink doctor" & vbLf & Err.Description, vbCritical, "unitlink"
End Sub

Public Sub UnitlinkRibbon(control As Object)
    UnitlinkPress control.Tag
End Sub

' Gives the function wizard its help.
Public Sub Auto_Open()
#If Mac Then
#Else
    Dim wasSaved As Boolean, wasAddin As Boolean
    On Error Resume Next
    wasSaved = ThisWorkbook.Saved
    wasAddin = ThisWorkbook.IsAddin
    ' Excel will not describe the macros of a hidden workbook.
    If wasAddin Then ThisWorkbook.IsAddin = False
    UnitlinkDescribeFunctions
    If wasAddin Then ThisWorkbook.IsAddin = True
    ThisWorkbook.Saved = wasSaved
#End If
End Sub
