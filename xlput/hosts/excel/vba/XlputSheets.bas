Attribute VB_Name = "XlputSheets"
' What the Portfolio's macros share. The layout is in xlput.reports.portfolio_sheet. Here are only
' the names of the result columns, right of each sheet's inputs.
Option Explicit
Option Private Module

Public Const RESULTS_NAME As String = "PortfolioResults"
Public Const MARKET_NAME As String = "PortfolioMarket"
Public Const RISK_NAME As String = "PortfolioRisk"
Public Const ERROR_PREFIX As String = "Error: "
Private Const REFUSED As Long = vbObjectError + 514

' The settings that a macro changes while it runs, for RestoreSettings.
Public Function QuietSettings() As Variant
    QuietSettings = Array(Application.StatusBar, Application.Cursor, Application.EnableCancelKey, _
        Application.EnableEvents, Application.DisplayAlerts)
    Application.EnableCancelKey = xlDisabled ' Esc cannot stop Python, but would skip the restoring
    Application.Cursor = xlWait
    Application.EnableEvents = False ' a Worksheet_Change that runs a macro must not loop
    Application.DisplayAlerts = False ' no "waiting for an OLE action" during a long call
End Function

Public Sub RestoreSettings(ByRef old As Variant)
    On Error Resume Next
    Application.DisplayAlerts = old(4)
    Application.EnableEvents = old(3)
    Application.Cursor = old(1)
    Application.StatusBar = old(0)
    Application.EnableCancelKey = old(2)
End Sub

' Without a book, it is this one or, from the add-in, the active one.
Public Function CheckedBook(ByVal book As Workbook) As Workbook
    If book Is Nothing Then
        If ThisWorkbook.IsAddin Then Set book = ActiveWorkbook Else Set book = ThisWorkbook
    End If
    If NamedColumns(book, RESULTS_NAME) Is Nothing Then
        Refuse "This workbook has no columns named " & RESULTS_NAME & ". Start from the " & _
            "Portfolio sheet that ""xlput workbook"" makes."
    End If
    If book.Date1904 Then
        Refuse "Turn off ""Use 1904 date system"" in Excel's options. That moves the dates on " & _
            "the sheet by four years, so type them again."
    End If
    Set CheckedBook = book
End Function

Public Function NamedColumns(ByVal book As Workbook, ByVal label As String) As Range
    Dim found As Range
    On Error Resume Next
    Set found = book.Names(label).RefersToRange
    On Error GoTo 0
    If found Is Nothing Then Exit Function
    If found.Column = 1 Then Refuse "The inputs must be left of " & label & "."
    If IsFiltered(found.Worksheet) Then
        Refuse "Clear the filter on " & found.Worksheet.Name & " first."
    End If
    Set NamedColumns = found
End Function

' The used rows include those that hold only old results, which come back blank.
Public Function LastRow(ByVal block As Range) As Long
    LastRow = block.Worksheet.UsedRange.Row + block.Worksheet.UsedRange.Rows.Count - 1
End Function

Public Function CellsLeftOf(ByVal block As Range) As Range
    Set CellsLeftOf = block.Worksheet.Range("A1").Resize(LastRow(block), block.Column - 1)
End Function

' Excel puts an array's values in the wrong rows of a filtered range.
Private Function IsFiltered(ByVal sheet As Worksheet) As Boolean
    Dim table As ListObject
    IsFiltered = sheet.FilterMode
    For Each table In sheet.ListObjects
        If table.ShowAutoFilter Then
            If table.AutoFilter.FilterMode Then IsFiltered = True
        End If
    Next
End Function

Public Sub Refuse(ByVal reason As String)
    Err.Raise REFUSED, "xlput", reason
End Sub
