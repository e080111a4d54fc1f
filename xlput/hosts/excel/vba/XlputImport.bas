Attribute VB_Name = "XlputImport"
' The Import macro. Its call to Python is set out in xlput.reports.portfolio_sheet.importing.job.
Option Explicit

Private Const HAS_POSITIONS As String = "Error: the Portfolio already has"
Private Const FILE_TYPES As String = _
    "Positions (*.csv;*.txt;*.xlsx),*.csv;*.txt;*.xlsx,All files (*.*),*.*"

' What the Import button runs.
Public Sub ImportPositions()
    Dim path As Variant, status As String, question As String
    path = Application.GetOpenFilename(FILE_TYPES, , "Import positions")
    If VarType(path) <> vbString Then Exit Sub
    status = ImportPositionsQuietly(path)
    If Left$(status, Len(HAS_POSITIONS)) = HAS_POSITIONS Then
        question = "The Portfolio already has positions. Replace them?" & vbNewLine & vbNewLine & _
            "Yes: replace them, and take the file's date and spots for the Market." & vbNewLine & _
            "No: keep them, and add the file's below." & vbNewLine & vbNewLine & _
            "This cannot be undone."
        Select Case MsgBox(question, vbQuestion + vbYesNoCancel + vbDefaultButton3, "xlput")
            Case vbYes
                status = ImportPositionsQuietly(path, "replace")
            Case vbNo
                status = ImportPositionsQuietly(path, "add")
            Case Else
                Exit Sub
        End Select
    End If
    If Left$(status, Len(ERROR_PREFIX)) <> ERROR_PREFIX Then RecalculatePortfolioQuietly
    MsgBox status, IIf(Left$(status, 2) = "OK", vbInformation, vbExclamation), "xlput"
End Sub

' For other macros, as RecalculatePortfolioQuietly is. It does not recalculate. If the Portfolio has
' positions, it writes nothing unless existing is "replace" or "add".
Public Function ImportPositionsQuietly(ByVal path As String, _
    Optional ByVal existing As String = "", Optional ByVal book As Workbook) As String
    Dim settings As Variant
    On Error GoTo failed
    settings = QuietSettings()
    ImportPositionsQuietly = ImportInto(CheckedBook(book), path, existing)
restore:
    RestoreSettings settings
    Exit Function
failed:
    ImportPositionsQuietly = ERROR_PREFIX & Err.Description
    Resume restore
End Function

Private Function ImportInto(ByVal book As Workbook, ByVal path As String, _
    ByVal existing As String) As String
    Dim positions As Range, market As Range, answer As Variant
    If NamedColumns(book, MARKET_NAME) Is Nothing Then
        Refuse "This workbook has no Market sheet. ""xlput workbook"" writes one that has."
    End If
    Set positions = CellsLeftOf(NamedColumns(book, RESULTS_NAME))
    Set market = CellsLeftOf(NamedColumns(book, MARKET_NAME))
    If positions.Worksheet.ProtectContents Or market.Worksheet.ProtectContents Then
        Refuse "Nothing can be written: the Portfolio or the Market is protected."
    End If
    Application.StatusBar = "xlput: reading " & path
    answer = AskPython("import_file", Array(path, existing, _
        Array(positions.Value2, market.Value2, positions.Formula, market.Formula)))
    If UBound(answer, 2) > 0 Then WriteRuns answer, positions, market
    ImportInto = answer(0, 0)
End Function

' With one recalculation at the end, and not one for each run.
Private Sub WriteRuns(ByRef answer As Variant, ByVal positions As Range, ByVal market As Range)
    Dim oldCalculation As Long, at As Long, i As Long, length As Long
    Dim sheet As Range, values() As Variant
    oldCalculation = Application.Calculation
    Application.Calculation = xlCalculationManual
    On Error GoTo failed
    at = 1
    Do While at <= UBound(answer, 2)
        If answer(0, at) = 0 Then Set sheet = positions Else Set sheet = market
        length = answer(0, at + 3)
        ReDim values(1 To length, 1 To 1)
        For i = 1 To length
            ' A cell that is formatted as text would keep "" as its content.
            If Len(answer(0, at + 3 + i)) > 0 Then values(i, 1) = answer(0, at + 3 + i)
        Next
        sheet.Cells(answer(0, at + 1) + 1, answer(0, at + 2) + 1).Resize(length, 1).Value2 = values
        at = at + 4 + length
    Loop
    Application.Calculation = oldCalculation
    Exit Sub
failed:
    Application.Calculation = oldCalculation
    Refuse "The import stopped part way: " & Err.Description
End Sub
