Attribute VB_Name = "XlputPortfolio"
' The Recalculate macro: one read, one call to Python, one write.
Option Explicit

' What the Recalculate button runs.
Public Sub RecalculatePortfolio()
    Dim status As String
    status = RecalculatePortfolioQuietly()
    If Left$(status, Len(ERROR_PREFIX)) = ERROR_PREFIX Then MsgBox status, vbExclamation, "xlput"
End Sub

' For other macros: shows no dialog, raises no error, and returns the status line, which begins
' with "OK:", "Warning:" or "Error:". The book is this one or, from the add-in, the active one.
Public Function RecalculatePortfolioQuietly(Optional ByVal book As Workbook) As String
    Dim settings As Variant
    On Error GoTo failed
    settings = QuietSettings()
    RecalculatePortfolioQuietly = Reprice(CheckedBook(book))
restore:
    RestoreSettings settings
    Exit Function
failed:
    RecalculatePortfolioQuietly = ERROR_PREFIX & Err.Description
    Resume restore
End Function

' An older workbook lacks the Market, or the Risk sheet too.
Private Function Reprice(ByVal book As Workbook) As String
    Dim labels As New Collection, label As Variant, block As Range
    Dim inputs() As Variant, outputs As Variant, i As Long, first As Long, rowCount As Long
    For Each label In Array(RESULTS_NAME, MARKET_NAME, RISK_NAME)
        If Not NamedColumns(book, label) Is Nothing Then labels.Add label
    Next

    Application.StatusBar = "xlput: reading the positions (step 1 of 3)"
    ReDim inputs(0 To labels.Count - 1)
    For i = 1 To labels.Count
        inputs(i - 1) = CellsLeftOf(NamedColumns(book, labels(i))).Value2
    Next

    rowCount = LastRow(NamedColumns(book, RESULTS_NAME))
    Application.StatusBar = "xlput: pricing " & rowCount & " rows (step 2 of 3)"
    outputs = AskPython("portfolio", inputs)
    For Each label In labels
        CheckWidth NamedColumns(book, label), label, outputs
    Next

    Application.StatusBar = "xlput: writing the results (step 3 of 3)"
    For i = 1 To labels.Count
        Set block = NamedColumns(book, labels(i))
        rowCount = LastRow(block)
        If i = labels.Count Then rowCount = UBound(outputs, 1) + 1 - first
        If first = 0 Then ' a range takes as many of an array's rows as it has room for
            TopOf(block, rowCount).Value2 = outputs
        Else
            TopOf(block, rowCount).Value2 = RowsFrom(outputs, first)
        End If
        first = first + rowCount
    Next
    Reprice = outputs(0, 0)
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
