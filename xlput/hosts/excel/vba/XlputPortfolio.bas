Attribute VB_Name = "XlputPortfolio"
' The Portfolio sheet's macro: one read, one call to Python, one write. The layout is in
' xlput.reports.portfolio_sheet. Here are only the names of the result columns, right of the inputs.
Option Explicit

Private Const RESULTS_NAME As String = "PortfolioResults"
Private Const RISK_NAME As String = "PortfolioRisk"
Private Const ERROR_PREFIX As String = "Error: "
Private Const REFUSED As Long = vbObjectError + 514

' What the Recalculate button runs.
Public Sub RecalculatePortfolio()
    Dim status As String
    status = RecalculatePortfolioQuietly()
    If Left$(status, Len(ERROR_PREFIX)) = ERROR_PREFIX Then MsgBox status, vbExclamation, "xlput"
End Sub

' For other macros: shows no dialog, raises no error, and returns the status line, which begins
' with "OK:", "Warning:" or "Error:". The book is this one or, from the add-in, the active one.
Public Function RecalculatePortfolioQuietly(Optional ByVal book As Workbook) As String
    Dim oldStatusBar As Variant, oldCursor As Long, oldCancelKey As Long
    Dim oldEvents As Boolean, oldAlerts As Boolean
    oldStatusBar = Application.StatusBar
    oldCursor = Application.Cursor
    oldCancelKey = Application.EnableCancelKey
    oldEvents = Application.EnableEvents
    oldAlerts = Application.DisplayAlerts

    On Error GoTo failed
    Application.EnableCancelKey = xlDisabled ' Esc cannot stop Python, but would skip the restoring
    Application.Cursor = xlWait
    Application.EnableEvents = False ' a Worksheet_Change that runs this macro must not loop
    Application.DisplayAlerts = False ' no "waiting for an OLE action" during a long call
    RecalculatePortfolioQuietly = Reprice(book)
restore:
    On Error Resume Next
    Application.DisplayAlerts = oldAlerts
    Application.EnableEvents = oldEvents
    Application.Cursor = oldCursor
    Application.StatusBar = oldStatusBar
    Application.EnableCancelKey = oldCancelKey
    Exit Function
failed:
    RecalculatePortfolioQuietly = ERROR_PREFIX & Err.Description
    Resume restore
End Function

Private Function Reprice(ByVal book As Workbook) As String
    Dim results As Range, risk As Range, inputs As Variant, outputs As Variant, rowCount As Long
    If book Is Nothing Then
        If ThisWorkbook.IsAddin Then Set book = ActiveWorkbook Else Set book = ThisWorkbook
    End If
    Set results = NamedColumns(book, RESULTS_NAME)
    Set risk = NamedColumns(book, RISK_NAME)
    If results Is Nothing Then
        Refuse "This workbook has no columns named " & RESULTS_NAME & ". Start from the " & _
            "Portfolio sheet that ""xlput workbook"" makes."
    End If
    If book.Date1904 Then
        Refuse "Turn off ""Use 1904 date system"" in Excel's options. That moves the dates on " & _
            "the sheet by four years, so type them again."
    End If

    Application.StatusBar = "xlput: reading the positions (step 1 of 3)"
    rowCount = LastRow(results)
    If risk Is Nothing Then
        inputs = Array(CellsLeftOf(results))
    Else
        inputs = Array(CellsLeftOf(results), CellsLeftOf(risk))
    End If

    Application.StatusBar = "xlput: pricing " & rowCount & " rows (step 2 of 3)"
    outputs = AskPython("portfolio", inputs)
    CheckWidth results, RESULTS_NAME, outputs
    If Not risk Is Nothing Then CheckWidth risk, RISK_NAME, outputs

    ' A range takes as many of an array's rows as it has room for.
    Application.StatusBar = "xlput: writing the results (step 3 of 3)"
    TopOf(results, rowCount).Value2 = outputs
    If Not risk Is Nothing Then
        TopOf(risk, UBound(outputs, 1) + 1 - rowCount).Value2 = RowsFrom(outputs, rowCount)
    End If
    Reprice = outputs(0, 0)
End Function

Private Function NamedColumns(ByVal book As Workbook, ByVal label As String) As Range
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
Private Function LastRow(ByVal block As Range) As Long
    LastRow = block.Worksheet.UsedRange.Row + block.Worksheet.UsedRange.Rows.Count - 1
End Function

Private Function CellsLeftOf(ByVal block As Range) As Variant
    CellsLeftOf = block.Worksheet.Range("A1").Resize(LastRow(block), block.Column - 1).Value2
End Function

Private Function TopOf(ByVal block As Range, ByVal rowCount As Long) As Range
    Set TopOf = block.Worksheet.Cells(1, block.Column).Resize(rowCount, block.Columns.Count)
End Function

Private Sub CheckWidth(ByVal block As Range, ByVal label As String, ByRef outputs As Variant)
    If UBound(outputs, 2) + 1 <> block.Columns.Count Then
        Refuse label & " must be " & UBound(outputs, 2) + 1 & " columns wide: keep your own " & _
            "columns left or right of it."
    End If
End Sub

Private Function RowsFrom(ByRef outputs As Variant, ByVal first As Long) As Variant
    Dim rest() As Variant, i As Long, j As Long
    ReDim rest(first To UBound(outputs, 1), 0 To UBound(outputs, 2))
    For i = first To UBound(outputs, 1)
        For j = 0 To UBound(outputs, 2)
            rest(i, j) = outputs(i, j)
        Next
    Next
    RowsFrom = rest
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

Private Sub Refuse(ByVal reason As String)
    Err.Raise REFUSED, "xlput", reason
End Sub
