Attribute VB_Name = "UnitlinkFunctionCalls"
' Carries worksheet functions to Python. "unitlink upgrade" replaces this module.
Option Explicit
Option Private Module

Private Const FAILURE_MARK As String = "#unitlink failed: "
Private Const VALUE_ERROR As Long = 2015
Private Const NOT_AVAILABLE As Long = 2042

Private latestMessage As String
Private messagesByCell As Collection

' Gives the function's result, or a real error value whose reason is kept for SPT_LAST_ERROR.
Public Function UnitlinkCall(ByVal functionName As String, ByVal given As Variant) As Variant
#If Mac Then
    Remember "Worksheet functions need Excel for Windows. Use the buttons instead."
    UnitlinkCall = CVErr(NOT_AVAILABLE)
#Else
    Dim passed() As Variant, origins As String, result As Variant, i As Long
    On Error GoTo unreachable
    ReDim passed(0 To UBound(given) + 2)
    For i = 0 To UBound(given)
        If IsObject(given(i)) Then
            If given(i).Areas.Count > 1 Then
                Remember "Argument " & (i + 1) & " has several areas. Give one rectangle."
                UnitlinkCall = CVErr(VALUE_ERROR)
                Exit Function
            End If
            ' Value would cut currency to four places.
            passed(i + 2) = given(i).Value2
            origins = origins & given(i).Row & ":" & given(i).Column & ":" & given(i).Parent.Name
        Else
            passed(i + 2) = given(i)
        End If
        origins = origins & "/"
    Next i
    passed(0) = functionName
    passed(1) = origins & "/"
    result = XLPy.CallUDF("xl.excel.udfs", "call", passed)
    If VarType(result) = vbString Then
        If Left$(result, Len(FAILURE_MARK)) = FAILURE_MARK Then
            Remember Mid$(result, Len(FAILURE_MARK) + 1)
            UnitlinkCall = CVErr(VALUE_ERROR)
            Exit Function
        End If
    End If
    UnitlinkCall = result
    Exit Function
unreachable:
    Remember "Python did not answer. In a terminal, type: unitlink doctor. " & Err.Description
    UnitlinkCall = CVErr(NOT_AVAILABLE)
#End If
End Function

' Given a range, IsEmpty and VarType look at its value.
Public Function UnitlinkIsBlank(ByVal argument As Variant) As Boolean
    If IsEmpty(argument) Then
        UnitlinkIsBlank = True
    ElseIf VarType(argument) = vbString Then
        UnitlinkIsBlank = (Tidy(argument) = "")
    End If
End Function

' The sheet that a product's Mortality names, if there is one; otherwise Nothing.
' Excel does not know that the formula reads that sheet, so the formula becomes volatile.
Public Function UnitlinkNamedTable(ByVal product As Variant) As Object
    Dim values As Variant, page As Object, r As Long, c As Long
    If Not IsObject(product) Then Exit Function
    On Error GoTo noTable
    values = product.Value2
    For c = 1 To UBound(values, 2) - 1
        For r = 1 To UBound(values, 1)
            If Tidy(values(r, c)) = "mortality" And Tidy(values(r, c + 1)) <> "" Then
                For Each page In product.Parent.Parent.Worksheets
                    If Tidy(page.Name) = Tidy(values(r, c + 1)) And page.Name <> product.Parent.Name Then
                        Set UnitlinkNamedTable = page.UsedRange
                        Application.Volatile True
                    End If
                Next page
                Exit Function
            End If
        Next r
    Next c
noTable:
End Function

Public Function UnitlinkLastError(ByVal cell As Variant) As String
    If Not IsObject(cell) Then
        UnitlinkLastError = latestMessage
    ElseIf IsError(cell.Cells(1, 1).Value) Then
        On Error Resume Next
        UnitlinkLastError = latestMessage
        UnitlinkLastError = messagesByCell.Item(CellKey(cell))
    End If
End Function

Private Sub Remember(ByVal message As String)
    Dim key As String
    latestMessage = Left$(message, 2000)
    If messagesByCell Is Nothing Then Set messagesByCell = New Collection
    ' The caller is no cell when VBA calls, and the key is new at a cell's first error.
    On Error Resume Next
    key = CellKey(Application.Caller)
    If key = "" Then Exit Sub
    messagesByCell.Remove key
    messagesByCell.Add latestMessage, key
End Sub

Private Function CellKey(ByVal cell As Object) As String
    CellKey = cell.Parent.Parent.Name & "/" & cell.Parent.Name & "/" & cell.Row & "/" & cell.Column
End Function

Private Function Tidy(ByVal value As Variant) As String
    If VarType(value) = vbString Then Tidy = LCase$(Trim$(value))
End Function
